#include "preload/systemc/grants.h"

#include "contract/private.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/systemc/agenda.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/finest.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/sharing.h"
#include "preload/systemc/sockets.h"
#include "preload/systemc/steps.h"
#include "preload/systemc/ties.h"
#include "preload/systemc/updates.h"

/* Less of a grant than this many steps is as good as none. */
#define FEW_STEPS 4
#define FREE_UNUSED_GRANTS 2
#define MOST_DOUBLINGS 12
#define STEPS_OF_HANDLER 400
#define STEPS_TO_SETTLE 4
/* Interactions that are no further apart leave no room for a long grant. */
#define MARGINS_APART 2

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
    const bool is_used = now - initiator->grant.from > few_steps;
    initiator->has_used_grant |= is_used;
    if (is_used)
        initiator->unused_grants = 0;
    else if (is_early && initiator->unused_grants < FREE_UNUSED_GRANTS + MOST_DOUBLINGS)
        initiator->unused_grants++;
    if (is_early) {
        initiator->rest = UINT64_C(1) << sf_sub(initiator->unused_grants, FREE_UNUSED_GRANTS);
        initiator_set_busy(initiator, now);
    }
    if (is_early && initiator->unused_grants > FREE_UNUSED_GRANTS)
        cause_add(&initiator->short_steps, initiator->rest);
}

/* The runtime's margin may be less than a step. And a model that runs whole slices may look at its
 * interrupts only between them: one that came while it was masked, as by another handler, would
 * then wait for the end of the slice. */
static bool is_settling(const struct initiator *initiator, uint64_t now)
{
    const bool runs_slices = !initiator->pace.has_checks && initiator->unused_grants == 0;
    const uint64_t steps = runs_slices ? STEPS_OF_HANDLER : STEPS_TO_SETTLE;
    return now - interactions_latest <
               sf_min(sf_mul(initiator->pace.typical, steps), initiator->quantum) &&
           design_is_all_watched && !preload_is_plain;
}

/* One that does not ask anew after each wait would keep a long quantum. */
static bool asks_each_time(const struct initiator *initiator)
{
    return (initiator->asked_before_waits & IN_LAST_TWO) == IN_LAST_TWO || preload_is_plain;
}

static void open_long_grant(struct initiator *initiator)
{
    interactions_long_began = initiator->grant.from;
    interactions_long_reach = sf_max(interactions_long_reach, initiator->grant.until);
    initiator_set_busy(initiator, sf_add(initiator->grant.until, initiator->lead));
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

/* Wherever a long grant ends, a whole step should follow before an event. */
static void fit_lead(struct initiator *initiator)
{
    const uint64_t two_steps = sf_min(sf_mul(initiator->pace.typical, 2), initiator->quantum / 4);
    initiator->lead = sf_max(initiators_margin, two_steps);
    if (two_steps > initiators_margin)
        specfork_private_widen_lead(two_steps);
}

/* CPUs that wake in one instant keep their order only if they go on to wake together. So they take
 * a step if one of them does. */
static bool keeps_company(const struct initiator *initiator, uint64_t now)
{
    for (const struct initiator *other = initiators; other; other = other->next) {
        if (other == initiator || !initiator_is_cpu(other))
            continue;
        if (other->grant.from == now
                ? !other->is_ahead
                : other->synced_until == now && (other->rest > 0 || is_settling(other, now)))
            return true;
    }
    return false;
}

static void prepare_sharing(struct initiator *initiator)
{
    if (!sharing_is_possible && sharing_consider())
        sockets_follow_transactions();
    /* Two accesses in one instant come in the right order only after such a run-up. */
    if (initiator->accesses && (initiator->pace.varies || ties_are_out_of_step) &&
        !initiator->has_run_up && (initiator->transport_calls > 0 || initiator->shows_data)) {
        initiator->has_run_up = true;
        specfork_private_widen_lead(
            sf_min(sf_mul(initiator->pace.typical, TIES_STEPS_TO_FORGET), initiator->quantum / 8));
    }
}

static uint64_t take_quantum(struct initiator *initiator, uint64_t now)
{
    const uint64_t quantum = sf_max(1, initiator->quantum);
    const bool has_company = initiators->next && !preload_is_plain;
    if (SF_UNLIKELY(dormancy_length))
        wake_up(now, quantum);
    if (initiator->rest > 0) {
        initiator->rest--;
    } else if (asks_each_time(initiator) && !is_settling(initiator, now) &&
               !(has_company && keeps_company(initiator, now))) {
        if (SF_UNLIKELY(initiator->lead == 0))
            fit_lead(initiator);
        if (has_company)
            prepare_sharing(initiator);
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
    initiator->is_ahead = false;
    note_earlier_updates(initiator);

    const bool follows_interaction =
        interactions_latest != SF_NEVER &&
        sf_add(interactions_latest, MARGINS_APART * initiators_margin) >=
            sf_min(now, initiator->grant.from);
    const uint64_t length = take_quantum(initiator, now);
    initiator_reporting = NULL;
    initiator->grant = (struct sf_span){now, sf_add(now, length)};
    initiator->is_running = initiator->is_ahead = length > 1;
    initiator->checks = keeper_checks = 0;
    initiator->read_in_grants = initiator->read_in_grants << 1 | (initiator->quantum_reads > 0);
    initiator->quantum_reads = 0;
    if (length > 1)
        open_long_grant(initiator);
    else if (initiator->rest >= DORMANCY_SHORTEST && dormancy_begin(2 * initiator->rest, initiator))
        initiator->rest = 0;
    else
        dormancy_note_step(follows_interaction);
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

uint64_t grants_ask(struct initiator *initiator, uint64_t quantum)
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

void grants_note_unasked_step(struct initiator *initiator)
{
    if (++initiator->unasked_steps % DORMANCY_SHORTEST != 0 || initiator->asked_before_waits != 0)
        return;
    if (!dormancy_begin(DORMANCY_LONGEST, initiator))
        return;
    const uint64_t steps = dormancy_length - 1;
    dormancy_length = 1; /* so that the next question still finds that there was one */
    specfork_private_step(*sc_kernel_now, sf_max(1, initiator->quantum), steps);
    initiator_reporting = NULL;
    cause_add(&initiator->short_steps, steps);
}
