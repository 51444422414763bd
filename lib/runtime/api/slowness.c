#include "runtime/api/slowness.h"

#include "base/message.h"
#include "host/linux.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/fallback.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/policy.h"

#include <inttypes.h>

/* In a shorter run, nothing is worth a word. */
#define MANY_CALLS 100000
#define LONG_RUN (SF_SECOND / 2)
/* Of a quantum; several initiators share one. */
#define SMALL_PART 64

static bool explain_tiny_quanta(uint64_t ticks_run)
{
    const struct specfork_counters *const counters = &sf_run->counters;
    const uint64_t step = sf_run->step == SF_NEVER ? 1 : sf_run->step;
    const uint64_t mean =
        sf_sub(ticks_run, counters->coupled_ticks) / sf_max(1, sf_run->long_grants);
    if (counters->quanta >= MANY_CALLS && sf_run->quantum / 2 <= step &&
        sf_run->quantum < ticks_run / MANY_CALLS * 2)
        sf_say("the run was slow, because the simulator's quantum is only %" PRIu64
               " tick%s; raise it",
               sf_run->quantum, sf_run->quantum == 1 ? "" : "s");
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

static bool explain_coupling(uint64_t ticks_run)
{
    const struct specfork_counters *const counters = &sf_run->counters;
    const uint64_t ticks = sf_sub(counters->coupled_ticks, sf_fallback_ticks());
    const uint64_t cuts = counters->events + sf_run->queue_cuts;
    if (counters->quanta - sf_run->long_grants < MANY_CALLS || ticks <= ticks_run / 10 || cuts == 0)
        return false;
    const uint64_t gap = ticks_run / cuts;
    const uint64_t margins = sf_add(sf_run->options.lead, sf_run->options.settle);
    sf_say("%u%% of the run was coupled, because an event came or was expected every %" PRIu64
           " ticks on average; %s",
           sf_percent(ticks, ticks_run), gap,
           sf_mul(margins, cuts) > ticks / 2
               ? "narrow the lead and the settling time, if they allow it"
               : "report or watch only those that can change what a CPU does");
    return true;
}

static void explain_second_core(unsigned percent)
{
    const char *const call = sf_policy_rule(sf_costs->repeated_call)->name;
    if (sf_strategy_obstacle())
        sf_say("%u%% of the run was executed twice, because %s", percent, sf_strategy_obstacle());
    else if (sf_costs->repeated_calls_ns > 0 && call)
        sf_say(
            "%u%% of the run was executed twice, because of the system call %s; make it less often",
            percent, call);
    else
        sf_say("%u%% of the run was executed twice, because rollbacks were too dear; announce "
               "events ahead, or replay saved hints",
               percent);
}

/* A mode or a forecast that executes everything twice was the user's choice. */
static void explain_lost_time(void)
{
    const uint64_t wall = sf_clock_ns() - sf_costs->began;
    const uint64_t doubled = sf_strategy_time_in(SF_PLAN_LOCKSTEP) +
                             sf_strategy_time_in(SF_PLAN_SCOUT) + 2 * sf_costs->repeated_calls_ns;
    const uint64_t lost = sf_costs->forks_ns + sf_costs_of_checkpoints() + sf_costs_of_repeats();
    if (sf_run->options.mode != SF_AUTO || sf_run->options.forecast != SF_FORECAST_AUTO ||
        wall < sf_run_patience(LONG_RUN))
        return;
    if (doubled > wall / 2)
        explain_second_core(sf_percent(sf_min(doubled, wall), wall));
    else if (lost > wall / 3)
        sf_say("%u%% of the time went to %" PRIu64
               " rollbacks and their checkpoints; announce events ahead, or replay saved hints",
               sf_percent(sf_min(lost, wall), wall), sf_run_counters().rollbacks);
}

void sf_slowness_explain(uint64_t ticks_run)
{
    const bool was_guarded = sf_exchange != NULL;
    if (sf_fallback_explain(ticks_run) || !was_guarded || sf_run->options.probe)
        return;
    if (!explain_tiny_quanta(ticks_run) && !explain_coupling(ticks_run))
        explain_lost_time();
}
