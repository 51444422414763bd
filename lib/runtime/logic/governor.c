#include "runtime/logic/governor.h"

#include "base/ticks.h"
#include "base/units.h"

#define LONGEST_EPOCH (400 * SF_MS)
#define SHORTEST_EPOCH (4 * SF_MS)
#define TRIAL_EPOCH (40 * SF_MS)
#define RESTARTS_PER_EPOCH 6 /* more than it takes to learn a period */
#define FORKS_PER_TRIAL 8
#define FORKS_PER_EPOCH 40
#define HYSTERESIS_PERCENT 110
#define TRUST_FACTOR 40
#define STORM_PERCENT 1000
/* Shares of an epoch, as divisors: from here on, another plan, or even coupling, may be faster. */
#define NOTABLE_LOSS 16
#define NOTABLE_COUPLING 32
#define HEAVY_LOSS 4
#define HEAVY_COUPLING 4
#define WARM_UP_SEARCHING 16
#define DEAR_FORK (12 * SF_MS)
#define SLOW_TO_WARM_UP (2 * SF_MIB)
/* No forecast learns while the run is coupled, so that plan has to be clearly faster. */
#define COUPLED_PERCENT 75
/* Processor time counts as much as wall time, so a second busy core makes a plan half as dear
 * again. It cannot pay until one core loses a third of its time. */
#define TWO_CORES_PERCENT 67
#define LOSS_WORTH_A_CORE 3

void sf_governor_init(struct sf_governor *governor, enum sf_plan first, bool has_cores,
                      struct sf_progress now)
{
    *governor = (struct sf_governor){.plan = first, .epoch = now, .has_cores = has_cores};
}

void sf_governor_begin_epoch(struct sf_governor *governor, struct sf_progress now)
{
    governor->plans[governor->plan].wall_ns += now.wall_ns - governor->epoch.wall_ns;
    governor->epoch = now;
}

void sf_governor_try(struct sf_governor *governor, enum sf_plan plan, struct sf_progress now)
{
    sf_governor_begin_epoch(governor, now);
    governor->plan = plan;
    governor->is_on_trial = false;
    governor->changes++;
}

static struct sf_progress since(struct sf_progress then, struct sf_progress now)
{
    return (struct sf_progress){
        now.wall_ns - then.wall_ns,
        now.ticks - then.ticks,
        now.coupled_ticks - then.coupled_ticks,
        now.restarts - then.restarts,
        now.rewinds - then.rewinds,
        now.searches_ns - then.searches_ns,
        now.lost_ns - then.lost_ns,
        now.restart_ns,
        now.written_bytes,
    };
}

/* A loss that is less than a change of plan would cost does not count. */
static bool loses(struct sf_progress epoch, uint64_t divisor)
{
    return epoch.lost_ns > epoch.wall_ns / divisor + epoch.restart_ns;
}

static bool is_heavy(struct sf_progress epoch)
{
    return loses(epoch, HEAVY_LOSS) || epoch.coupled_ticks > epoch.ticks / HEAVY_COUPLING;
}

/* The first rollbacks teach the forecast, so they say little about the plan. Lock-step comes first
 * only where no backup can sleep, and a scout then needs a third core, so it is given longer. */
static bool has_restarted_enough(const struct sf_governor *governor, struct sf_progress epoch)
{
    if (governor->changes == 0 && !governor->has_forgiven)
        return epoch.restarts >=
               (governor->plan == SF_PLAN_LOCKSTEP ? 2 * RESTARTS_PER_EPOCH : RESTARTS_PER_EPOCH);
    return epoch.restarts >= RESTARTS_PER_EPOCH ||
           (epoch.restarts > 1 && epoch.restarts * epoch.restart_ns > TRIAL_EPOCH);
}

/* Each search in such a guest takes milliseconds, and a scout spares most of them. */
static bool suits_a_scout(const struct sf_governor *governor, struct sf_progress epoch)
{
    return governor->has_cores && epoch.written_bytes > SLOW_TO_WARM_UP &&
           epoch.restart_ns > DEAR_FORK;
}

/* A new leader, and a guest that boots, pay for their first faults. That passes. */
static bool warms_up(struct sf_progress epoch)
{
    return epoch.rewinds > epoch.restarts &&
           (epoch.written_bytes > SLOW_TO_WARM_UP ||
            epoch.searches_ns > epoch.lost_ns / WARM_UP_SEARCHING);
}

/* Rewinds restart nothing, so only their cost shows. */
static bool is_a_storm(struct sf_progress epoch)
{
    return epoch.rewinds > RESTARTS_PER_EPOCH && loses(epoch, 2) && epoch.lost_ns > TRIAL_EPOCH / 2;
}

/* A change of plan costs a fork, so where forks are dear, epochs are longer. */
static bool is_over(const struct sf_governor *governor, struct sf_progress epoch)
{
    if (epoch.wall_ns < SHORTEST_EPOCH || epoch.ticks == 0)
        return false;
    if (warms_up(epoch))
        return epoch.wall_ns >= LONGEST_EPOCH ||
               (suits_a_scout(governor, epoch) && loses(epoch, LOSS_WORTH_A_CORE));
    if (governor->plan == SF_PLAN_COUPLED || has_restarted_enough(governor, epoch) ||
        is_a_storm(epoch))
        return true;
    if (governor->is_on_trial || epoch.coupled_ticks > epoch.ticks / HEAVY_COUPLING)
        return epoch.wall_ns >= sf_max(TRIAL_EPOCH, FORKS_PER_TRIAL * epoch.restart_ns);
    return epoch.wall_ns >= sf_max(LONGEST_EPOCH, FORKS_PER_EPOCH * epoch.restart_ns);
}

/* With each speed taken at so many percent. */
static bool is_faster(struct sf_pace one, unsigned percent, struct sf_pace other,
                      unsigned other_percent)
{
    __extension__ typedef unsigned __int128 wide;
    return (wide)one.ticks * other.wall_ns * percent >
           (wide)other.ticks * one.wall_ns * other_percent;
}

static bool is_trusted(const struct sf_governor *governor, enum sf_plan plan)
{
    return governor->plans[plan].trusted_until > governor->epoch.wall_ns;
}

/* When a storm ends, trying the scout shows it, so a plan that did badly is tried less often. */
static uint64_t trust_in(const struct sf_governor *governor, struct sf_progress epoch,
                         unsigned allowed)
{
    const enum sf_plan plan = governor->plan;
    bool did_badly = plan != SF_PLAN_COUPLED && (allowed >> SF_PLAN_SCOUT & 1) && is_heavy(epoch);
    for (enum sf_plan other = 0; plan == SF_PLAN_COUPLED && other < SF_PLAN_COUPLED; other++)
        did_badly |= is_trusted(governor, other) &&
                     is_faster(governor->plans[other].pace, 100, governor->plans[plan].pace, 150);
    const uint64_t price =
        sf_min(epoch.wall_ns, sf_max(epoch.lost_ns, TRIAL_EPOCH)) + epoch.restart_ns;
    if (governor->changes == 0 &&
        !suits_a_scout(governor,
                       epoch)) /* the first plan paid for learning, which does not recur */
        return price * TRUST_FACTOR / 4;
    /* It has been far faster, and no other plan would show that the storm is over. */
    if (allowed == 1U << plan &&
        is_faster(governor->fastest, 100, governor->plans[plan].pace, STORM_PERCENT))
        return price * TRUST_FACTOR / 8;
    return price * TRUST_FACTOR * (did_badly && plan != SF_PLAN_SCOUT ? 4 : 1);
}

/* The host is noisy and a change is not free, so the current plan has a bonus. */
static unsigned merit_percent(const struct sf_governor *governor, enum sf_plan plan)
{
    const unsigned percent = plan == governor->plan ? HYSTERESIS_PERCENT : 100;
    if (plan == SF_PLAN_COUPLED)
        return percent * COUPLED_PERCENT / 100;
    return plan < SF_PLAN_CHECKPOINT && governor->has_cores ? percent * TWO_CORES_PERCENT / 100
                                                            : percent;
}

static bool is_better(const struct sf_governor *governor, enum sf_plan one, enum sf_plan other)
{
    return is_faster(governor->plans[one].pace, merit_percent(governor, one),
                     governor->plans[other].pace, merit_percent(governor, other));
}

/* With `explores`, a plan of unknown pace comes before the fastest known one. */
static enum sf_plan choose(const struct sf_governor *governor, unsigned candidates, bool explores)
{
    enum sf_plan best = SF_PLANS;
    for (enum sf_plan plan = 0; plan < SF_PLANS; plan++) {
        if (!(candidates >> plan & 1))
            continue;
        if (!is_trusted(governor, plan) && explores)
            return plan;
        if (is_trusted(governor, plan) && (best == SF_PLANS || is_better(governor, plan, best)))
            best = plan;
    }
    return best == SF_PLANS ? SF_PLAN_COUPLED : best;
}

static enum sf_plan judge(struct sf_governor *governor, struct sf_progress epoch, unsigned allowed)
{
    const unsigned coupled = 1U << SF_PLAN_COUPLED;
    if (governor->plan != SF_PLAN_COUPLED)
        governor->needs_no_core =
            governor->plan == SF_PLAN_CHECKPOINT && !loses(epoch, LOSS_WORTH_A_CORE);
    if (governor->needs_no_core && (allowed >> SF_PLAN_CHECKPOINT & 1))
        allowed = 1U << SF_PLAN_CHECKPOINT;
    if (governor->plan == SF_PLAN_COUPLED || is_heavy(epoch))
        allowed |= coupled;
    if (!(allowed & coupled) && !loses(epoch, NOTABLE_LOSS) &&
        epoch.coupled_ticks <= epoch.ticks / NOTABLE_COUPLING) {
        if (!governor->is_on_trial && (allowed >> SF_PLAN_CHECKPOINT & 1) &&
            !is_trusted(governor, SF_PLAN_CHECKPOINT))
            return SF_PLAN_CHECKPOINT;
        return governor->is_on_trial ? choose(governor, allowed | coupled, false) : governor->plan;
    }
    /* A few rollbacks at the start are the price of learning. */
    const bool forgives = !governor->has_forgiven && !has_restarted_enough(governor, epoch) &&
                          epoch.lost_ns < epoch.wall_ns / 3 &&
                          epoch.coupled_ticks <= epoch.ticks / HEAVY_COUPLING;
    governor->has_forgiven = true;
    return forgives ? governor->plan : choose(governor, allowed, true);
}

enum sf_plan sf_governor_review(struct sf_governor *governor, struct sf_progress now,
                                unsigned allowed)
{
    const enum sf_plan plan = governor->plan;
    struct sf_progress epoch = since(governor->epoch, now);
    const bool is_allowed = plan == SF_PLAN_COUPLED || (allowed >> plan & 1);
    if (is_allowed && !is_over(governor, epoch))
        return plan;

    sf_governor_begin_epoch(governor, now);
    if (governor->is_on_trial && plan != SF_PLAN_COUPLED) { /* its first fork does not recur */
        epoch.lost_ns = sf_sub(epoch.lost_ns, epoch.restart_ns);
        epoch.wall_ns -= sf_min(epoch.wall_ns, epoch.restart_ns) / 2;
    }
    governor->plans[plan].pace = (struct sf_pace){epoch.wall_ns, sf_max(1, epoch.ticks)};
    if (plan != SF_PLAN_COUPLED &&
        !is_faster(governor->fastest, 100, governor->plans[plan].pace, 100))
        governor->fastest = governor->plans[plan].pace;
    governor->plans[plan].trusted_until = now.wall_ns + trust_in(governor, epoch, allowed);
    /* Lock-step would need a fork for each of the rewinds. */
    if (epoch.rewinds * epoch.restart_ns > epoch.wall_ns) {
        governor->plans[SF_PLAN_LOCKSTEP].pace = (struct sf_pace){
            epoch.wall_ns + epoch.rewinds * epoch.restart_ns, sf_max(1, epoch.ticks)};
        governor->plans[SF_PLAN_LOCKSTEP].trusted_until = governor->plans[plan].trusted_until;
    }
    governor->plan = is_allowed ? judge(governor, epoch, allowed) : choose(governor, allowed, true);
    governor->is_on_trial = governor->plan != plan;
    governor->changes += governor->is_on_trial;
    return governor->plan;
}
