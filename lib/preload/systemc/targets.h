/* What a transaction means for other initiators. Memory matters byte by byte, and a device as a
 * whole. */
#ifndef SF_SYSTEMC_TARGETS_H
#define SF_SYSTEMC_TARGETS_H

#include "preload/systemc/payload.h"
#include "preload/systemc/regions.h"
#include "preload/systemc/sharing.h"
#include "preload/systemc/table.h"

#define TARGET_CODE_BITS 9

/* One socket of a module. Regions and blocks count from 1. */
struct target {
    struct module *module;
    uint64_t base;
    struct table regions;
    uint64_t code_block;       /* memory from which an initiator has fetched of late */
    uint64_t read_until;       /* the end of the latest read */
    uint64_t usual_extensions; /* that every read has had */
    uint64_t passed_on;        /* the latest address that it sent on to another target */
    uint64_t passed_to;        /* the address under which that one answered */
};

struct transaction {
    uint64_t address; /* as the target got it */
    uint64_t length;
    bool is_write;
    const struct payload *answer; /* NULL if the data are not known */
};

/* For one socket of the module whose name has this length. */
struct target *targets_add(const char *name, size_t length);

/* The target has answered. `initiator` is NULL for any other process. */
void targets_note(struct target *target, struct initiator *initiator,
                  const struct transaction *transaction);

static inline void targets_note_passed_on(struct target *target, uint64_t address,
                                          uint64_t answered_at)
{
    target->passed_on = address;
    target->passed_to = answered_at;
}

/* Most reads fetch an instruction, and there is nothing to learn from those. */
static inline bool targets_note_fetch(struct target *target, struct initiator *initiator,
                                      uint64_t address, const struct payload *answer)
{
    if ((address >> TARGET_CODE_BITS) + 1 != target->code_block || payload_has_extension(answer))
        return false;
    target->read_until = address + answer->length;
    sharing_report(initiator, target->base + address, answer->length, false);
    return true;
}

#endif
