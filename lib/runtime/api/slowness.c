#include "runtime/api/slowness.h"

#include "base/message.h"
#include "host/linux.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/fallback.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/policy.h"

#include "contract/private.h"
#include <inttypes.h>

/* In a shorter run, nothing is worth a word. */
#define MANY_CALLS 100000
#define MANY_LONG_GRANTS 2000
#define LONG_RUN (SF_SECOND / 2)
/* Of a quantum; several initiators share one. */
#define SMALL_PART 64

static const char *(*describe_cause)(void);

void specfork_private_blame(const char *(*describe)(void))
{
    describe_cause = describe;
}

static bool explain_tiny_quanta(uint64_t ticks_run)
{
    const struct specfork_counters *const counters = &sf_run->counters;
    const uint64_t step = sf_run->step == SF_NEVER ? 1 : sf_run->step;
    const uint64_t mean =
        sf_sub(ticks_run, counters->coupled_ticks) / sf_max(1, sf_run->long_grants);
    if (counters->quanta >= MANY_CALLS && sf_run->quantum / 2 <= step &&
        sf_run->quantum < ticks_run / MANY_CALLS * 2)
        sf_say("the run was slow, because the simulator's quantum is only %" PRIu64
               " tick%s; raise it%s",
               sf_run->quantum, sf_run->quantum == 1 ? "" : "s",
               describe_cause ? ", as --global-quantum does" : "");
    else if (sf_run->long_grants >= MANY_CALLS && mean < sf_run->quantum / SMALL_PART &&
             sf_run->long_grants > counters->quanta / 4 * 3)
        sf_say("the run was slow, because the simulator asked for a new quantum after %" PRIu64
               " of "
               "its %" PRIu64 " ticks on average; find what makes it synchronise so often",
               mean, sf_run->quantum);
    else
        return false;
    return true;
}

/* What made speculation dear. */
static void explain_cost(const char *loss, unsigned percent, uint64_t ticks_run)
{
    const struct specfork_counters counters = sf_run_counters();
    const char *const call = sf_policy_rule(sf_costs->repeated_call)->name;
    const uint64_t forked_rollbacks = sf_run->counters.rollbacks;
    if (counters.fallbacks > sf_max(forked_rollbacks, counters.forks / 4) + 1)
        sf_fallback_blame(loss, percent);
    else if (sf_strategy_obstacle())
        sf_say("%u%% of the %s, because %s", percent, loss, sf_strategy_obstacle());
    else if (call && sf_costs->repeated_calls_ns > sf_costs_of_repeats() / 4)
        sf_say("%u%% of the %s, because all work after the system call %s is executed twice; make "
               "it less often",
               percent, loss, call);
    else
        sf_say("%u%% of the %s, because an event came every %" PRIu64 " ticks on average, and a "
               "rollback has to copy all pages that were written; announce events ahead, or replay "
               "saved hints",
               percent, loss, sf_max(1, ticks_run / sf_max(1, counters.events)));
}

static bool explain_coupling(uint64_t ticks_run)
{
    const struct specfork_counters *const counters = &sf_run->counters;
    const uint64_t ticks = sf_sub(counters->coupled_ticks, sf_fallback_ticks());
    if (sf_run_steps() < MANY_CALLS || ticks <= ticks_run / 10)
        return false;
    const unsigned percent = sf_percent(ticks, ticks_run);
    const uint64_t cuts = sf_max(1, counters->events + sf_run->queue_cuts);
    const bool is_by_margins =
        sf_mul(sf_add(sf_run->options.lead, sf_run->options.settle), cuts) > ticks / 2;
    const char *const cause = describe_cause ? describe_cause() : NULL;
    if (sf_run->conflicts > cuts / 2)
        sf_say("%u%% of the run was coupled, because cores met in memory every %" PRIu64 " ticks "
               "on average; only software that shares less can run faster and stay exact",
               percent, ticks_run / sf_run->conflicts);
    else if (cause)
        sf_say("%u%% of the run was coupled, because %s", percent, cause);
    else if (!is_by_margins && sf_strategy_time_in(SF_PLAN_COUPLED) > 0)
        explain_cost("run was coupled, as that was faster", percent, ticks_run);
    else
        sf_say("%u%% of the run was coupled, because an event came or was expected every %" PRIu64
               " ticks on average; %s",
               percent, sf_max(1, ticks_run / cuts),
               is_by_margins ? "narrow the lead and the settling time, if they allow it"
                             : "report or watch only those that can change what a CPU does");
    return true;
}

/* A mode or a forecast that executes everything twice was the user's choice. */
static void explain_lost_time(uint64_t ticks_run)
{
    const struct sf_options *const options = &sf_run->options;
    const uint64_t wall = sf_clock_ns() - sf_costs->began;
    const uint64_t doubled =
        sf_strategy_time_in(SF_PLAN_LOCKSTEP) + sf_strategy_time_in(SF_PLAN_SCOUT);
    const uint64_t lost = sf_costs->forks_ns + sf_costs_of_checkpoints() + sf_costs_of_repeats();
    if ((options->mode != SF_AUTO && options->mode != SF_CHECKPOINT) ||
        options->forecast == SF_FORECAST_SCOUT || wall < sf_run_patience(LONG_RUN) ||
        sf_run->long_grants < MANY_LONG_GRANTS)
        return;
    if (doubled > wall / 2)
        explain_cost("run was executed twice", sf_percent(doubled, wall), ticks_run);
    else if (lost > wall / 3)
        explain_cost("time was lost", sf_percent(sf_min(lost, wall), wall), ticks_run);
}

void sf_slowness_explain(uint64_t ticks_run)
{
    const bool was_guarded = sf_exchange != NULL;
    if (sf_fallback_explain(ticks_run) || !was_guarded || sf_run->options.probe)
        return;
    if (!explain_tiny_quanta(ticks_run) && !explain_coupling(ticks_run))
        explain_lost_time(ticks_run);
}
