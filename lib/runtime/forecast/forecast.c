#include "runtime/forecast/forecast.h"

#include "host/linux.h"
#include "runtime/forecast/hints.h"
#include "runtime/forecast/scouting.h"
#include "runtime/logic/echo.h"
#include "runtime/logic/periodic.h"
#include "runtime/logic/sequence.h"
#include "runtime/run/run.h"

#define SCOUT_NAP (200 * SF_US)
#define SCOUT_PATIENCE (50 * SF_MS)
/* The scout is told how far this run has got at least this often, so that it need not wait. */
#define QUANTA_BETWEEN_REPORTS 1024
/* So that its end is known in time for a checkpoint to be proven before it. */
#define QUANTA_BEHIND 3
#define WINDOWS_PER_ROLLBACK 16
/* Learning takes a few surprises. */
#define FREE_SURPRISES 4
#define EVENTS_PER_SURPRISE 256

struct sf_forecast sf_forecast_state;
static struct sf_forecast *const forecast = &sf_forecast_state;

static struct sf_periodic periodic;
static struct sf_sequence sequence;
static struct sf_echo echo;
static struct sf_tracker tracker;
static uint64_t surprises;
static uint64_t stalled_frontier; /* where the scout was when waiting for it was given up */

static void reconsider(void)
{
    forecast->window = (struct sf_span){0, 0};
}

void sf_forecast_init_periods(bool learns)
{
    forecast->learns_periods = learns;
    periodic = (struct sf_periodic){0};
    sequence = (struct sf_sequence){0};
}

void sf_forecast_init(void)
{
    *forecast = (struct sf_forecast){.scout_ends_at = SF_NEVER};
    echo = (struct sf_echo){0};
    tracker = (struct sf_tracker){0};
    surprises = 0;
}

void sf_forecast_pause(bool is_paused)
{
    forecast->is_paused = is_paused;
}

void sf_forecast_call_while_waiting(void (*on_wait)(void))
{
    forecast->on_wait = on_wait;
}

static struct sf_sightings sightings(void)
{
    return (struct sf_sightings){sf_scouting->ring, sf_scouting->count};
}

void sf_forecast_hear_scout(bool hears)
{
    forecast->hears_scout = hears;
    sf_tracker_restart(&tracker);
    forecast->scout_ends_at = SF_NEVER;
    stalled_frontier = SF_NEVER;
    reconsider();
}

bool sf_forecast_has_scouted(uint64_t when)
{
    return forecast->hears_scout && when < sf_scouting->frontier;
}

void sf_forecast_note_surprise(void)
{
    tracker.uses_gaps = true;
    surprises++;
}

bool sf_forecast_is_often_surprised(void)
{
    return surprises > FREE_SURPRISES + sf_run->counters.events / EVENTS_PER_SURPRISE;
}

static uint64_t scouted_until(void)
{
    return sf_sub(sf_tracker_horizon(&tracker, sf_scouting->frontier, sf_run->quantum),
                  sf_add(sf_run->options.lead, sf_mul(sf_run->quantum, QUANTA_BEHIND)));
}

/* It sees all that a period would, and chance periods cost time. */
static bool has_live_scout(void)
{
    return forecast->hears_scout && sf_scouting->is_running;
}

void sf_forecast_observe(uint64_t when, uint64_t price)
{
    reconsider();
    if (forecast->is_paused)
        return;
    const uint64_t worth_coupling = sf_min(sf_run->quantum, price / WINDOWS_PER_ROLLBACK);
    if (forecast->learns_periods && !has_live_scout()) {
        const bool follows_on = sf_sequence_next(&sequence, when).from == when;
        sf_sequence_observe(&sequence, when);
        if (follows_on)
            return;
    }
    const bool is_echo = sf_echo_observe(&echo, when, worth_coupling);
    if (forecast->hears_scout && !is_echo)
        sf_tracker_observe(&tracker, sightings(), when, sf_run->quantum);
    if (forecast->learns_periods && !has_live_scout() && !is_echo)
        sf_periodic_observe(&periodic, when, worth_coupling);
}

/* Returns the time up to which the scout's word holds. */
static uint64_t await_scout(uint64_t until)
{
    uint64_t frontier = sf_scouting->frontier;
    sf_scouting->used =
        tracker.uses_gaps ? sf_min(tracker.by_time, tracker.by_gap) : tracker.by_time;
    sf_scouting->needed = sf_add(until, frontier - scouted_until());
    for (uint64_t waited = 0; scouted_until() < until; waited += SCOUT_NAP) {
        if (sf_scouting->frontier != frontier)
            waited = 0;
        frontier = sf_scouting->frontier;
        if (waited > sf_run_patience(SCOUT_PATIENCE))
            stalled_frontier = frontier;
        if (!sf_scouting->is_running || frontier == stalled_frontier)
            break;
        if (forecast->on_wait)
            forecast->on_wait();
        sf_sleep(SCOUT_NAP);
    }
    if (!sf_scouting->is_running || frontier == stalled_frontier)
        forecast->scout_ends_at = scouted_until();
    const uint64_t next_report = sf_add(until, sf_mul(sf_run->quantum, QUANTA_BETWEEN_REPORTS));
    return scouted_until() < until ? next_report : sf_min(scouted_until(), next_report);
}

static struct sf_span earlier(struct sf_span a, struct sf_span b)
{
    return b.from < a.from ? b : a;
}

static struct sf_span with_lead(struct sf_span window)
{
    if (window.from != SF_NEVER)
        window.from = sf_sub(window.from, sf_run->options.lead);
    return window;
}

/* An empty window marks the time at which to look again. */
static struct sf_span next_window(uint64_t now, uint64_t wanted)
{
    const uint64_t echo_until = sf_echo_until(&echo);
    if (now < echo_until)
        return (struct sf_span){echo.origin, echo_until};

    struct sf_span hint = sf_hints_next(now);
    if (!has_live_scout())
        hint = earlier(hint, with_lead(earlier(sf_periodic_next(&periodic, now),
                                               sf_sequence_next(&sequence, now))));
    if (!forecast->hears_scout)
        return hint;
    const uint64_t known_until = await_scout(now + wanted);
    tracker.skips_echoes = echo_until != 0;
    const struct sf_span sighted = sf_tracker_next(&tracker, sightings(), now, sf_run->quantum);
    return earlier(earlier(hint, with_lead(sighted)), (struct sf_span){known_until, known_until});
}

uint64_t sf_forecast_limit_slowly(uint64_t now, uint64_t wanted)
{
    struct sf_span *const window = &forecast->window;
    if (now >= window->until || window->from == window->until)
        *window = next_window(now, wanted);
    return now >= window->from ? 1 : sf_min(wanted, window->from - now);
}
