#include "preload/systemc/quanta.h"

#include "base/units.h"
#include "contract/private.h"
#include "preload/patch/hook.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/systemc/agenda.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/finest.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/obedience.h"
#include "preload/systemc/roles.h"
#include "preload/systemc/steps.h"
#include "preload/systemc/updates.h"

/* Less of a grant than this many steps is as good as none. */
#define FEW_STEPS 4
#define FREE_UNUSED_GRANTS 2
#define MOST_DOUBLINGS 12
#define STEPS_OF_HANDLER 400
#define IN_LAST_TWO 3

bool quanta_are_kept;

static uint64_t *(*original_instance)(void);

static struct {
    uint64_t *storage; /* tlm_global_quantum's one member */
    uint64_t set;      /* by the simulator */
    uint64_t raised;   /* by the user, or 0 */
    uint64_t shown;    /* what `storage` was last made to hold */
} global;

__attribute__((cold)) static void start_runtime(void)
{
    preload_start(&(struct specfork_options){
        .size = sizeof(struct specfork_options),
        .lead = initiators_margin,
        .settle = initiators_margin,
        .ticks_per_second = sc_kernel_ticks_per_second(),
    });
    specfork_private_blame(causes_describe);
}

/* A model that synchronises early is often about to act, which costs nothing in a step. One that
 * always does is not offered more for a while. */
static void close_long_grant(struct initiator *initiator, uint64_t now)
{
    const uint64_t few_steps = sf_mul(initiator->pace.typical, FEW_STEPS);
    const bool is_early = sf_add(now, initiator->pace.typical) < initiator->grant.until;
    if (now - initiator->grant.from > few_steps)
        initiator->unused_grants = 0;
    else if (is_early && initiator->unused_grants < FREE_UNUSED_GRANTS + MOST_DOUBLINGS)
        initiator->unused_grants++;
    if (is_early) {
        initiator->rest = UINT64_C(1) << sf_sub(initiator->unused_grants, FREE_UNUSED_GRANTS);
        initiator_set_busy(initiator, now);
    }
    if (is_early && initiator->unused_grants > FREE_UNUSED_GRANTS) {
        initiator->short_steps.count += initiator->rest;
        cause_rank(&initiator->short_steps);
    }
}

/* A model that runs whole slices may look at its interrupts only between them. One that came while
 * it was masked, as by another handler, would then wait for the end of the slice. */
static bool may_hold_interrupt(const struct initiator *initiator, uint64_t now)
{
    const uint64_t masked = sf_mul(initiator->pace.typical, STEPS_OF_HANDLER);
    return design_is_all_watched && !preload_is_plain && initiator->unused_grants == 0 &&
           now - interactions_latest < sf_min(masked, initiator->quantum);
}

static void open_long_grant(struct initiator *initiator)
{
    interactions_long_began = initiator->grant.from;
    interactions_long_reach = sf_max(interactions_long_reach, initiator->grant.until);
    initiator_set_busy(initiator, sf_add(initiator->grant.until, initiators_margin));
    initiator->was_ever_ahead = true;
    dormancy_note_long_grant();
}

/* What is on the list was written before the grant: in this instant, or by what is denied. */
static void note_earlier_updates(struct initiator *initiator)
{
    initiator->updates = NULL;
    if (*sc_kernel_updates == sc_kernel_no_update || preload_is_plain)
        return;
    if (!denylist_is_given())
        updates_check(initiator);
    initiator->updates = *sc_kernel_updates;
}

/* Whatever happened unseen may have happened just now. */
static void wake_up(uint64_t now, uint64_t quantum)
{
    specfork_private_step(now, quantum, dormancy_length);
    dormancy_length = 0;
    agenda_next = 0;
    interactions_note_activity(SF_EVENT_SILENT | SF_EVENT_QUEUED, NULL);
}

static uint64_t take_quantum(struct initiator *initiator, uint64_t now)
{
    const uint64_t quantum = sf_max(1, initiator->quantum);
    if (SF_UNLIKELY(dormancy_length))
        wake_up(now, quantum);
    if (initiator->rest > 0) {
        initiator->rest--;
    } else if (initiator->pace.has_checks || !may_hold_interrupt(initiator, now)) {
        if (now >= agenda_next)
            agenda_expect_next();
        return specfork_quantum(now, initiator->is_aligned ? quantum - now % quantum : quantum);
    }
    specfork_private_step(now, quantum, 1);
    return 1;
}

static uint64_t grant_anew(struct initiator *initiator, uint64_t now)
{
    if (SF_UNLIKELY(!preload_is_started))
        start_runtime();
    if (initiator->is_ahead && !preload_is_plain)
        close_long_grant(initiator, now);
    else if (SF_UNLIKELY(initiator->grant.until == 0) && !preload_is_plain)
        initiator->rest = FIRST_STEPS; /* a model may keep the first quantum that it sees */
    initiator->is_ahead = false;
    note_earlier_updates(initiator);

    const bool follows_interaction =
        interactions_latest != SF_NEVER &&
        sf_add(interactions_latest, initiators_margin) >= sf_min(now, initiator->grant.from);
    const uint64_t length = take_quantum(initiator, now);
    initiator->grant = (struct sf_span){now, sf_add(now, length)};
    initiator->is_running = initiator->is_ahead = length > 1;
    initiator->checks = keeper_checks = 0;
    initiator->read_in_grants = initiator->read_in_grants << 1 | (initiator->quantum_reads > 0);
    initiator->quantum_reads = 0;
    if (length > 1)
        open_long_grant(initiator);
    else
        dormancy_note_step(initiator, follows_interaction);
    if (SF_UNLIKELY(preload_is_probed))
        steps_note_grant(initiator->grant, initiator->quantum);
    return length;
}

/* A keeper that is reset without a wait drops its local time, and so all that it has run. */
static void note_repeated_question(struct initiator *initiator, bool is_cleared)
{
    if (!initiator->is_ahead)
        finest_note_stall(initiator);
    else if (is_cleared && initiator->checks + keeper_checks > 0)
        interactions_note_past_action(initiator, &initiator->actions);
}

/* In one instant, the answer stays the same. */
static uint64_t ask(struct initiator *initiator, uint64_t quantum)
{
    const uint64_t now = *sc_kernel_now;
    uint64_t length = initiator->grant.until - initiator->grant.from;
    const bool is_new =
        initiator->grant.from != now || length == 0 || (preload_is_plain && initiator->uses_keeper);
    local_time_note_grant(&initiator->local_time);
    const uint64_t *const local = initiator->local_time.variable;
    const bool is_cleared = local && *local == 0;
    if (initiator->uses_keeper ? is_new || is_cleared : is_new && (is_cleared || !local))
        initiator->time_read = NULL; /* it has not run yet */
    initiator->quantum = quantum;
    if (is_new)
        length = grant_anew(initiator, now);
    else if (!preload_is_plain)
        note_repeated_question(initiator, is_cleared && initiator->uses_keeper);
    return initiator->shown = quantum == 0       ? 0
                              : preload_is_plain ? length
                                                 : finest_show(initiator, length);
}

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
    return ask(initiator, quantum);
}

/* A value that was not put there from here is one that the simulator has set. */
static uint64_t read_global(void)
{
    if (*global.storage != global.shown)
        global.shown = global.set = *global.storage;
    return global.raised ? global.raised : global.set;
}

/* A model that has a keeper and reads the quantum now and then may keep it, so it sees the finest.
 */
static uint64_t quantum_to_show(struct initiator *initiator, uint64_t quantum)
{
    if (initiator->is_device)
        return preload_is_plain ? quantum : finest_show(initiator, 1);
    if (!initiator->uses_keeper)
        return ask(initiator, quantum);
    if (preload_is_plain)
        return quantum;
    const struct sf_span grant = initiator->grant;
    const bool is_habit = (initiator->read_in_grants & IN_LAST_TWO) == IN_LAST_TWO;
    if (is_habit && *sc_kernel_now >= grant.until)
        (void)ask(initiator, quantum);
    initiator->quantum_reads++;
    return is_habit && initiator->grant.from == *sc_kernel_now ? initiator->shown
                                                               : finest_show(initiator, 1);
}

__attribute__((noinline)) static uint64_t show_to_anyone(uint64_t quantum)
{
    struct initiator *const initiator = quantum ? asker() : NULL;
    obedience_quantum_was_copied |= !initiator && global.set > 0 && !preload_is_started;
    return initiator ? quantum_to_show(initiator, quantum) : global.set;
}

static inline bool is_dormant(void)
{
    if (dormancy_asks == 0 || !sc_kernel_current_process())
        return false;
    dormancy_asks--;
    return true;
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
    const uint64_t length = is_dormant() ? finest_least : compute();
    if (first == global.storage)
        return length;
    *first = length;
    return (uintptr_t)first;
}

/* Whatever a keeper makes of the global quantum, it gets no more than its grant. */
static bool on_own_quantum(struct hook *hook, struct registers *registers)
{
    const uint64_t first = *hook_argument(registers, 1);
    hook_call_original(hook, registers);
    uint64_t *const own = registers->result == first ? (uint64_t *)first : &registers->result;
    struct initiator *const initiator = is_dormant() ? NULL : asker();
    if (!initiator)
        *own = without_process(*own);
    else if (initiator->has_just_asked && initiator->grant.from == *sc_kernel_now)
        *own = initiator->shown = sf_min(*own, initiator->shown);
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
        (void)hook_install(hook,
                           &roles[ROLE_OWN_QUANTUM].items[i]); /* else its steps give it away */
    }
}

void quanta_begin(bool has_hooks_named)
{
    const uint64_t ticks_per_second = sc_kernel_ticks_per_second();
    initiators_margin = sf_max(1, ticks_per_second / (SF_SECOND / MARGIN_NS));
    global.raised = preload_read_time("SPECFORK_GLOBAL_QUANTUM", ticks_per_second, 0);
    finest_configure(has_hooks_named);
}
