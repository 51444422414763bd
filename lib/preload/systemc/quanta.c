#include "preload/systemc/quanta.h"

#include "base/units.h"
#include "preload/patch/hook.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/systemc/design.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/finest.h"
#include "preload/systemc/grants.h"
#include "preload/systemc/obedience.h"
#include "preload/systemc/roles.h"

bool quanta_are_kept;

static uint64_t *(*original_instance)(void);
static uint64_t keeper_asks;

static struct {
    uint64_t *storage; /* tlm_global_quantum's one member */
    uint64_t set;      /* by the simulator */
    uint64_t raised;   /* by the user, or 0 */
    uint64_t shown;    /* what `storage` was last made to hold */
} global;

static struct initiator *asker(void)
{
    if (!sc_kernel_now || !sc_kernel_owns_thread)
        return NULL;
    struct initiator *const known = initiator_record();
    if (known && known->process)
        return known;
    const void *const process = sc_kernel_current_process();
    return process ? initiator_add(process, design_name_of(process)) : NULL;
}

static uint64_t ask_for_keeper(struct initiator *initiator, uint64_t quantum, bool is_aligned)
{
    quanta_are_kept = initiator->uses_keeper = initiator->has_just_asked = true;
    initiator->is_aligned = is_aligned;
    initiator->is_device = false;
    return grants_ask(initiator, quantum);
}

/* A value that was not put there from here is one that the simulator has set. */
static uint64_t read_global(void)
{
    if (*global.storage != global.shown)
        global.shown = global.set = *global.storage;
    return global.raised ? global.raised : global.set;
}

/* A model with a keeper that reads the quantum only now and then may keep it: it sees the finest.
 */
static uint64_t quantum_to_show(struct initiator *initiator, uint64_t quantum)
{
    if (initiator->is_device)
        return preload_is_plain ? quantum : finest_show(initiator, 1);
    if (!initiator->uses_keeper) {
        initiator->has_just_asked = initiator->grant.from != *sc_kernel_now;
        return grants_ask(initiator, quantum);
    }
    if (preload_is_plain)
        return quantum;
    const struct sf_span grant = initiator->grant;
    const bool is_habit = (initiator->read_in_grants & IN_LAST_TWO) == IN_LAST_TWO;
    if (is_habit && *sc_kernel_now >= grant.until)
        (void)grants_ask(initiator, quantum);
    initiator->quantum_reads++;
    return is_habit && initiator->grant.from == *sc_kernel_now ? initiator->shown
                                                               : finest_show(initiator, 1);
}

__attribute__((noinline)) static uint64_t show_to_anyone(uint64_t quantum)
{
    struct initiator *const initiator = quantum ? asker() : NULL;
    if (!initiator && global.set > 0 && !preload_is_started)
        obedience_copy = global.set;
    return initiator ? quantum_to_show(initiator, quantum) : global.set;
}

/* A model that stands still at the finest quantum may not even wait, so its questions count too. */
static inline bool is_dormant(void)
{
    return dormancy_left > 0 && sc_kernel_current_process() && dormancy_passes();
}

static uint64_t *on_instance(void)
{
    if (SF_UNLIKELY(!global.storage))
        global.storage = original_instance();
    const uint64_t quantum = read_global();
    *global.storage = global.shown = is_dormant() ? finest_least : show_to_anyone(quantum);
    return global.storage;
}

/* During elaboration there is nothing to roll back to. */
static uint64_t without_process(uint64_t length)
{
    return preload_is_plain ? length : sf_min(length, finest_least);
}

__attribute__((noinline)) static uint64_t compute(void)
{
    const uint64_t quantum = read_global();
    struct initiator *const initiator = asker();
    if (!initiator) {
        const uint64_t now = sc_kernel_now ? *sc_kernel_now : 0;
        return without_process(quantum ? quantum - now % quantum : 0);
    }
    initiator->quantum_reads -= initiator->quantum_reads > 0; /* it only fetched the object */
    return ask_for_keeper(initiator, quantum, true);
}

/* sc_time is one integer. In versions where it has a copy constructor, the first argument is the
 * place for the result; in the others it is the object, and the result goes in a register. */
static uint64_t on_compute(uint64_t *first)
{
    keeper_asks++;
    const uint64_t length = is_dormant() ? finest_least : compute();
    if (first == global.storage)
        return length;
    *first = length;
    return (uintptr_t)first;
}

/* Whatever a keeper makes of the global quantum, it gets no more than a long grant. */
static bool on_own_quantum(struct hook *hook, struct registers *registers)
{
    const uint64_t first = *hook_argument(registers, 1);
    const uint64_t asks_before = keeper_asks;
    hook_call_original(hook, registers);
    uint64_t *const own = registers->result == first ? (uint64_t *)first : &registers->result;
    struct initiator *const initiator = is_dormant() ? NULL : asker();
    if (!initiator) /* what it makes of the finest quantum is what it would in the coupled run */
        *own = keeper_asks != asks_before ? *own : without_process(*own);
    else if (keeper_asks != asks_before)
        *own = initiator->shown = initiator->is_ahead ? sf_min(*own, initiator->shown) : *own;
    else
        *own = ask_for_keeper(initiator, *own, false);
    return false;
}

void quanta_attach(void)
{
    if (!sc_kernel_has(SC_GLOBAL_QUANTUM_INSTANCE) || !sc_kernel_has(SC_COMPUTE_LOCAL_QUANTUM))
        return;
    SC_REPLACE(SC_GLOBAL_QUANTUM_INSTANCE, on_instance, original_instance);
    (void)sc_kernel_replace(SC_COMPUTE_LOCAL_QUANTUM, (uintptr_t)on_compute);
    for (size_t i = 0; i < roles[ROLE_OWN_QUANTUM].count && !preload_is_plain; i++) {
        struct hook *const hook = preload_allocate(sizeof *hook);
        hook->handle = on_own_quantum;
        /* If this fails, its steps give it away. */
        (void)hook_install(hook, &roles[ROLE_OWN_QUANTUM].items[i]);
    }
}

void quanta_begin(bool has_hooks_named)
{
    const uint64_t ticks_per_second = sc_kernel_ticks_per_second();
    initiators_margin = sf_max(1, ticks_per_second / (SF_SECOND / MARGIN_NS));
    global.raised = preload_read_time("SPECFORK_GLOBAL_QUANTUM", ticks_per_second, 0);
    finest_configure(has_hooks_named);
}
