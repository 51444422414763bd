#include "preload/systemc/targets.h"

#include "contract/private.h"
#include "preload/services/memory.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"

#include <string.h>

/* Each module has this much of one address space. Where that is too little, conflicts are made up.
 */
#define MODULE_BITS 48
/* A cache fetches less than this at once. */
#define PAGE UINT64_C(4096)

struct module {
    uint64_t base;
    bool is_vouched_for;
    struct cause writes; /* holds its name */
    struct module *next;
    struct recall recall; /* its own, so that the traffic of a memory pushes out no register */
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
    module->base = (modules ? modules->base : 0) + (UINT64_C(1) << MODULE_BITS);
    module->is_vouched_for = denylist_denies(copy);
    module->writes = (struct cause){CAUSE_DEVICE_WRITE, .name = copy};
    module->next = modules;
    return modules = module;
}

struct target *targets_add(const char *name, size_t length)
{
    struct target *const target = preload_allocate(sizeof *target);
    target->module = find_module(name, length);
    target->base = target->module->base;
    target->usual_extensions = UINT64_MAX;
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

/* Any read may change a register, as one of a FIFO does. Only a poll that finds nothing new is
 * taken to be harmless. */
static void use_device(struct module *module, struct initiator *initiator, bool is_write,
                       enum recalled recalled)
{
    if (is_write && design_is_all_watched && sharing_has_rival(initiator) && dormancy_left == 0) {
        interactions_note_action(initiator, &module->writes);
        specfork_private_linger();
    }
    sharing_report(initiator, module->base - 1, 1, recalled != RECALL_REPEAT);
}

/* An extension may make a read an atomic operation, or belong to a monitor of reservations. */
static bool changes_memory(struct target *target, const struct transaction *transaction,
                           enum recalled recalled)
{
    const uint64_t extensions = transaction->answer ? payload_extensions(transaction->answer) : 0;
    if (transaction->is_write)
        return recalled != RECALL_IDLE_WRITE || extensions != 0;
    target->usual_extensions &= transaction->answer ? extensions : UINT64_MAX;
    return recalled == RECALL_SURPRISE || (extensions & ~target->usual_extensions) != 0;
}

/* A target that answers what it has passed on at other times is a cache. */
static void look_behind(const struct target *target, struct region *region, uint64_t address)
{
    if (SF_UNLIKELY(target->passed_to) && (target->passed_on ^ address) >> REGION_BITS == 0)
        region->cached = (target->passed_to - target->passed_on + PAGE / 2) & ~(PAGE - 1);
}

void targets_note(struct target *target, struct initiator *initiator,
                  const struct transaction *transaction)
{
    static struct recall recall_of_memory;
    const uint64_t key = (transaction->address >> REGION_BITS) + 1;
    struct region *region = table_get(&target->regions, key);
    if (SF_UNLIKELY(!region))
        region = add_region(target, key);
    const struct payload *const answer = transaction->answer;
    const uint64_t address = target->base + transaction->address;
    const bool is_write = transaction->is_write;
    const bool has_data = answer && answer->command != PAYLOAD_IGNORE && answer->response >= 0 &&
                          !answer->byte_enables;
    const bool learns = !region->is_memory || (is_write && region->is_read_only);
    const enum recalled recalled =
        recall_note(learns ? &target->module->recall : &recall_of_memory, address,
                    transaction->length, is_write, has_data ? answer->data : NULL);
    const bool reads_on = !is_write && transaction->address == target->read_until;
    target->read_until = is_write ? target->read_until : transaction->address + transaction->length;
    look_behind(target, region, transaction->address);
    if (SF_UNLIKELY(learns)) {
        const uint64_t step = initiator ? initiator->pace.typical : initiators_margin;
        region_learn(region,
                     &(struct region_access){transaction->address, transaction->length, is_write,
                                             reads_on, answer && answer->allows_dmi, recalled,
                                             *sc_kernel_now / sf_max(1, step)});
    }
    const uint64_t block = (transaction->address >> TARGET_CODE_BITS) + 1;
    if (reads_on && region->is_memory && !region->cached)
        target->code_block = block;
    else if (is_write && block == target->code_block)
        target->code_block = 0;
    const bool changes = changes_memory(target, transaction, recalled);
    if (!initiator)
        return;
    initiator->shows_data |= region_holds_data(region);
    if (SF_UNLIKELY(region->cached))
        sharing_report(initiator, region->cached + transaction->address, transaction->length,
                       changes);
    if (SF_UNLIKELY(!region->is_memory) && !(region->cached && region->is_read_only))
        use_device(target->module, initiator, is_write, recalled);
    sharing_report(initiator, address, transaction->length, changes);
}
