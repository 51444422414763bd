/* What a transaction means for other initiators. Memory matters byte by byte. A device may do
 * anything when it is written, so every target counts as one until it has behaved like memory. */
#ifndef SF_SYSTEMC_TARGETS_H
#define SF_SYSTEMC_TARGETS_H

#include "preload/systemc/payload.h"
#include "preload/systemc/sharing.h"
#include "preload/systemc/table.h"

/* One module may hold both memory and registers, but hardly so close together. */
#define TARGET_REGION_BITS 16

/* One socket of a module. */
struct target {
    struct module *module;
    uint64_t base;
    struct table regions;
    uint64_t code_region; /* memory from which an initiator has fetched of late, counted from 1 */
    uint64_t read_until;  /* the end of the latest read */
};

struct transaction {
    uint64_t address; /* as the target got it */
    uint64_t length;
    enum payload_command command;
    const struct payload *answer; /* NULL if the data are not known */
};

/* For one socket of the module whose name has this length. */
struct target *targets_add(const char *name, size_t length);

/* `initiator` is NULL for any other process. */
void targets_note(struct target *target, struct initiator *initiator,
                  const struct transaction *transaction);

/* Most transactions fetch the next instruction, and there is nothing to learn from those. */
static inline bool targets_note_fetch(struct target *target, struct initiator *initiator,
                                      const struct transaction *transaction)
{
    if (transaction->command != PAYLOAD_READ || transaction->address != target->read_until ||
        (transaction->address >> TARGET_REGION_BITS) + 1 != target->code_region || !initiator)
        return false;
    target->read_until += transaction->length;
    sharing_report(initiator, target->base + transaction->address, transaction->length, false);
    return true;
}

#endif
