#include "runtime/guard/strategy.h"

#include "base/message.h"
#include "host/local.h"
#include "runtime/guard/bystanders.h"
#include "runtime/guard/snapshot.h"
#include "runtime/run/costs.h"
#include "runtime/run/run.h"

#define PLAN(plan) (1U << (plan))
#define EVENTS_PER_CONFLICT 16

static SF_LOCAL struct sf_governor governor;
static SF_LOCAL struct sf_strategy strategy;
const struct sf_governor *const sf_governor = &governor;
const struct sf_strategy *const sf_strategy = &strategy;

static SF_LOCAL bool can_snapshot;
static SF_LOCAL bool is_governed;
static SF_LOCAL unsigned allowed_plans;
static SF_LOCAL const char *latest_obstacle;

void sf_strategy_init(bool snapshots_work)
{
    can_snapshot = snapshots_work;
    is_governed = false;
}

/* A scout and lock-step are three busy processes. With fewer cores, they wait for each other. */
static uint64_t lost_to_crowding(void)
{
    static SF_LOCAL uint64_t counted_ns;
    static SF_LOCAL uint64_t lost_ns;
    const uint64_t scouted_ns = sf_strategy_time_in(SF_PLAN_SCOUT);
    if (strategy.scouts && strategy.guard == SF_LOCKSTEP && sf_costs->cores < 3)
        lost_ns += sf_sub(scouted_ns, counted_ns) * (3 - sf_costs->cores) / 3;
    counted_ns = scouted_ns;
    return lost_ns;
}

static struct sf_progress progress(void)
{
    const struct specfork_counters *const counters = &sf_run->counters;
    const uint64_t time = sf_clock_ns();
    uint64_t lost = sf_costs->forks_ns + sf_costs_of_checkpoints() + sf_costs_of_repeats();
    lost += lost_to_crowding();
    if (sf_costs->cores == 1) /* everything is executed twice */
        lost += sf_strategy_time_in(SF_PLAN_LOCKSTEP) / 2;
    return (struct sf_progress){time,
                                sf_run->timeline.now,
                                counters->coupled_ticks,
                                counters->rollbacks + counters->fallbacks,
                                sf_costs->of_leaders->rollbacks,
                                sf_costs->of_leaders->searches_ns,
                                lost,
                                sf_costs->latest_fork_ns,
                                sf_costs->of_leaders->written_bytes};
}

uint64_t sf_strategy_time_in(enum sf_plan plan)
{
    if (!is_governed)
        return 0;
    const uint64_t open = plan == governor.plan ? sf_clock_ns() - governor.epoch.wall_ns : 0;
    return governor.plans[plan].wall_ns + open;
}

/* Why the backup could not take over a leader's memory, or NULL. */
static const char *obstacle_to_sleep(const struct sf_survey *survey)
{
    if (!can_snapshot)
        return "checkpoints take /proc/self/pagemap, and no limit on address space (ulimit -v) "
               "below 16 GiB";
    if (sf_timers_count_processor_time(&survey->timers))
        return "the simulator has a timer on its processor time";
    if (survey->traced)
        return "a debugger is attached";
    if (survey->private_bytes > SF_SNAPSHOT_MAX_ADDRESS_SPACE)
        return "the simulator has over 16 GiB of writable address space";
    return sf_run->options.mode == SF_LOCKSTEP ? NULL : sf_bystanders_obstacle(survey);
}

static enum sf_mode requested_guard(const char *obstacle)
{
    const enum sf_mode mode = sf_run->options.mode;
    if (mode == SF_LOCKSTEP || !obstacle)
        return mode;
    SF_SAY_ONCE("using guard lockstep instead of %s, because %s; it is as exact, but needs a "
                "second core",
                sf_mode_name(mode), obstacle);
    return SF_LOCKSTEP;
}

/* A scout leaves the real path at the first conflict in memory, and would take the host core that a
 * pool's thread has. Lock-step forks at each conflict, and leaves the pool one thread. */
static bool has_use_for_second_process(void)
{
    return sf_costs->cores > 1 && sf_run->parallel_quanta == 0 &&
           sf_run->conflicts <= sf_run->counters.events / EVENTS_PER_CONFLICT;
}

static unsigned find_allowed_plans(bool can_sleep)
{
    const enum sf_forecast_kind forecast = sf_run->options.forecast;
    if (forecast == SF_FORECAST_SCOUT)
        return PLAN(SF_PLAN_SCOUT);
    unsigned plans = can_sleep ? PLAN(SF_PLAN_CHECKPOINT) : 0;
    if (has_use_for_second_process() || !can_sleep)
        plans |= PLAN(SF_PLAN_LOCKSTEP);
    if (forecast == SF_FORECAST_AUTO && (has_use_for_second_process() || !can_sleep))
        plans |= PLAN(SF_PLAN_SCOUT);
    return plans;
}

static enum sf_plan govern(bool can_sleep)
{
    const unsigned were_allowed = allowed_plans;
    allowed_plans = find_allowed_plans(can_sleep);
    if (is_governed && (allowed_plans & ~were_allowed & PLAN(SF_PLAN_CHECKPOINT)))
        sf_governor_try(&governor, SF_PLAN_CHECKPOINT, progress());
    if (is_governed && governor.plan == SF_PLAN_CHECKPOINT && !can_sleep)
        sf_governor_try(&governor, SF_PLAN_LOCKSTEP, progress());
    if (!is_governed) {
        enum sf_plan first = can_sleep ? SF_PLAN_CHECKPOINT : SF_PLAN_LOCKSTEP;
        if (!(allowed_plans & PLAN(first)))
            first = SF_PLAN_SCOUT;
        sf_governor_init(&governor, first, sf_costs->cores > 1, progress());
        is_governed = true;
    }
    return sf_governor_review(&governor, progress(), allowed_plans);
}

static void settle_on(enum sf_mode guard, bool scouts)
{
    strategy = (struct sf_strategy){guard, scouts, guard == SF_CHECKPOINT && !scouts};
}

bool sf_strategy_choose(const struct sf_survey *survey)
{
    const char *const obstacle = obstacle_to_sleep(survey);
    latest_obstacle = obstacle;
    if (sf_run->options.mode != SF_AUTO) {
        settle_on(requested_guard(obstacle), sf_run->options.forecast == SF_FORECAST_SCOUT);
        return true;
    }
    const enum sf_plan plan = govern(!obstacle);
    if (plan == SF_PLAN_COUPLED)
        return false;
    const bool sleeps =
        plan == SF_PLAN_CHECKPOINT || (plan == SF_PLAN_SCOUT && !obstacle && sf_costs->cores < 3);
    settle_on(sleeps ? SF_CHECKPOINT : SF_LOCKSTEP, plan == SF_PLAN_SCOUT);
    return true;
}

void sf_strategy_begin_coupled_plan(void)
{
    sf_governor_begin_epoch(&governor, progress());
}

bool sf_strategy_holds(void)
{
    if (sf_bystanders_may_have_settled() && (!is_governed || governor.plan != SF_PLAN_COUPLED))
        return false;
    if (!is_governed)
        return true;
    const enum sf_plan plan = governor.plan;
    return sf_governor_review(&governor, progress(), allowed_plans) == plan;
}

const char *sf_strategy_obstacle(void)
{
    return latest_obstacle;
}
