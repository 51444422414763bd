#include "preload/systemc/targets.h"

#include "contract/private.h"
#include "preload/services/memory.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/recall.h"

#include <string.h>

/* Each module has this much of one address space. Where that is too little, conflicts are made up.
 */
#define MODULE_BITS 48
/* Registers give back what was written too, but are seldom read back this often. */
#define ECHOES_OF_MEMORY 48
#define STEPS_BETWEEN_ECHOES 2000
/* More than the registers of an interrupt controller. */
#define LINES_OF_MEMORY 96
#define LINE_BITS 6
#define READS_OF_CODE 4096
#define ACCESSES_OF_DATA 1000

struct module {
    uint64_t base;
    bool is_vouched_for;
    struct cause writes; /* holds its name */
    struct module *next;
};

struct region {
    bool is_memory;
    bool has_echoed;
    bool has_surprised;
    unsigned echoes; /* in a row */
    uint64_t echoed_at;
    unsigned written_count;
    uint64_t written[1 << (TARGET_REGION_BITS - LINE_BITS - 6)]; /* a bit for each line */
    uint64_t reads_on; /* that have begun where the one before ended */
    uint64_t accesses;
};

static struct module *modules;

static struct module *find_module(const char *name, size_t length)
{
    for (struct module *module = modules; module; module = module->next) {
        if (strlen(module->writes.name) == length && memcmp(module->writes.name, name, length) == 0)
            return module;
    }
    const char *const copy = memcpy(preload_allocate(length + 1), name, length);
    struct module *const module = preload_allocate(sizeof *module);
    *module = (struct module){(modules ? modules->base : 0) + (UINT64_C(1) << MODULE_BITS),
                              denylist_denies(copy),
                              {CAUSE_DEVICE_WRITE, .name = copy},
                              modules};
    return modules = module;
}

struct target *targets_add(const char *name, size_t length)
{
    struct target *const target = preload_allocate(sizeof *target);
    target->module = find_module(name, length);
    target->base = target->module->base;
    return target;
}

static bool is_memory_at(const struct target *target, uint64_t key)
{
    const struct region *const region = key ? table_get(&target->regions, key) : NULL;
    return region && region->is_memory;
}

/* So a large memory is not learned piece by piece. */
static bool extends_memory(const struct target *target, uint64_t key)
{
    return (is_memory_at(target, key - 1) && is_memory_at(target, key - 2)) ||
           (is_memory_at(target, key + 1) && is_memory_at(target, key + 2));
}

__attribute__((cold)) static struct region *add_region(struct target *target, uint64_t key)
{
    struct region *const region = preload_allocate(sizeof *region);
    region->is_memory = target->module->is_vouched_for || extends_memory(target, key);
    table_put(&target->regions, key, region);
    return region;
}

static void count_echo(struct region *region, const struct initiator *initiator)
{
    const uint64_t step = initiator ? sf_max(1, initiator->pace.typical) : initiators_margin;
    const bool follows = (*sc_kernel_now - region->echoed_at) / STEPS_BETWEEN_ECHOES <= step;
    region->echoes = follows ? region->echoes + 1 : 1;
    region->echoed_at = *sc_kernel_now;
    region->has_echoed = true;
}

static void count_write(struct region *region, const struct transaction *transaction)
{
    const uint64_t offset = transaction->address % (1U << TARGET_REGION_BITS);
    const uint64_t end = sf_min(offset + transaction->length, 1U << TARGET_REGION_BITS);
    for (uint64_t line = offset >> LINE_BITS; line << LINE_BITS < end; line++) {
        region->written_count += !(region->written[line / 64] >> line % 64 & 1);
        region->written[line / 64] |= UINT64_C(1) << line % 64;
    }
}

static void learn(struct region *region, const struct initiator *initiator,
                  const struct transaction *transaction, enum recall recall)
{
    if (recall == RECALL_ECHO)
        count_echo(region, initiator);
    if (recall == RECALL_SURPRISE) {
        region->has_surprised = true;
        region->echoes = 0;
    }
    if (transaction->command == PAYLOAD_WRITE)
        count_write(region, transaction);
    const bool is_used_in_bulk = region->written_count >= LINES_OF_MEMORY ||
                                 (region->reads_on >= READS_OF_CODE && region->has_echoed);
    region->is_memory = region->echoes >= ECHOES_OF_MEMORY ||
                        (is_used_in_bulk && !region->has_surprised) ||
                        (transaction->answer && transaction->answer->allows_dmi);
}

/* A read that brings something new may have changed any register, as one of a FIFO does. */
static void use_device(struct module *module, struct initiator *initiator, bool is_write,
                       bool is_surprise)
{
    if (!is_write || !design_is_all_watched || !sharing_has_rival(initiator)) {
        sharing_report(initiator, module->base - 1, 1, is_write || is_surprise);
    } else if (dormancy_left == 0) {
        interactions_note_action(initiator, &module->writes);
        specfork_private_linger();
    }
}

void targets_note(struct target *target, struct initiator *initiator,
                  const struct transaction *transaction)
{
    const uint64_t key = (transaction->address >> TARGET_REGION_BITS) + 1;
    struct region *region = table_get(&target->regions, key);
    if (SF_UNLIKELY(!region))
        region = add_region(target, key);
    const struct payload *const answer = transaction->answer;
    const uint64_t address = target->base + transaction->address;
    const bool is_write = transaction->command == PAYLOAD_WRITE;
    const bool has_data = answer && answer->response >= 0 && !answer->byte_enables;
    const enum recall recall =
        recall_note(address, transaction->length, is_write, has_data ? answer->data : NULL);
    const bool reads_on = !is_write && transaction->address == target->read_until;
    target->read_until = is_write ? target->read_until : transaction->address + transaction->length;
    target->code_region = reads_on && region->is_memory ? key : target->code_region;
    region->reads_on += reads_on;
    if (SF_UNLIKELY(!region->is_memory))
        learn(region, initiator, transaction, recall);
    if (!initiator)
        return;
    initiator->shows_data |= region->is_memory || (region->has_echoed && !region->has_surprised &&
                                                   ++region->accesses >= ACCESSES_OF_DATA);
    if (SF_UNLIKELY(!region->is_memory))
        use_device(target->module, initiator, is_write, recall == RECALL_SURPRISE);
    /* An extension may belong to a monitor of reservations, which any store concerns. */
    const bool is_idle =
        recall == RECALL_IDLE_WRITE && answer->extensions_begin == answer->extensions_end;
    sharing_report(initiator, address, transaction->length,
                   is_write ? !is_idle : recall == RECALL_SURPRISE);
}
