#include "runtime/api/events.h"

#include "base/message.h"
#include "contract/private.h"
#include "runtime/api/report.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/hints.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/scout.h"
#include "runtime/run/run.h"

#include <inttypes.h>
#include <stdlib.h>

#define STRICT_STATUS 125
#define DIGEST_FACTOR UINT64_C(0x9e3779b97f4a7c15)

static const char *explain_miss(uint64_t when)
{
    if (sf_role == SF_ROLE_UNGUARDED && *sf_run.options.hints)
        return "the hints are stale, and mode off has no guard; save them again, or choose another "
               "mode";
    if (sf_role == SF_ROLE_UNGUARDED)
        return "mode off has no guard; choose another mode";
    if (when < sf_run.timeline.now)
        return "it is older than any backup; report events before `now` passes them";
    return "the speculative run did not see it, so the simulator is not deterministic; keep "
           "clocks, "
           "random numbers, signals and other threads from steering it, or use mode coupled";
}

/* Plain decoupling is expected to be late, so it only counts. */
static void miss(uint64_t when, const char *explanation)
{
    if (sf_run.counters.missed++ > 0 || (sf_run.is_plain && !sf_run.options.strict))
        return;
    sf_say("missed the event at tick %" PRIu64 ": %s", when, explanation);
    if (sf_run.options.strict)
        exit(STRICT_STATUS);
    if (sf_role != SF_ROLE_LEADER)
        sf_report_save_interim();
}

static struct sf_span window_of(uint64_t when)
{
    const struct sf_options *const options = &sf_run.options;
    const struct sf_timeline *const line = &sf_run.timeline;
    struct sf_span window = sf_timeline_window(line, when, options->lead, options->settle);
    if (window.from < sf_run.lead_widened_at)
        window.from = sf_min(sf_run.lead_widened_at,
                             sf_timeline_window(line, when, sf_run.first_lead, 0).from);
    return window;
}

/* Such an event needs no forecast. One just behind the reach may have come in an overshoot. */
static bool is_announced(uint64_t when)
{
    return when > sf_add(sf_run.timeline.reach, sf_run.quantum / 4);
}

static void make_exact(uint64_t when)
{
    struct sf_timeline *const line = &sf_run.timeline;
    const uint64_t tick = when == SF_NEVER ? line->now : when;
    const struct sf_span window = window_of(when);
    sf_run.digest = (sf_run.digest + when + 1) * DIGEST_FACTOR;
    const bool is_late = sf_timeline_conflicts(
        line, sf_run.is_plain ? sf_timeline_window(line, when, 0, 0) : window);
    if (is_late && sf_role == SF_ROLE_LEADER)
        sf_leader_roll_back(window);
    if (sf_role == SF_ROLE_SCOUT) {
        if (!is_announced(tick))
            sf_scout_event(when);
        if (!is_late)
            sf_timeline_couple(line, window);
        return;
    }
    if (is_late)
        miss(tick, explain_miss(tick));
    sf_hints_record(window);
    if (sf_run.is_plain || sf_role == SF_ROLE_COUPLED)
        return;
    sf_timeline_couple(line, window);
    if (!is_announced(tick))
        sf_forecast_observe(tick);
}

void sf_event_handle(uint64_t when)
{
    sf_run.counters.events++;
    make_exact(when);
}

void specfork_private_mark(uint64_t when)
{
    make_exact(when);
}

void specfork_private_expect(uint64_t first, uint64_t last)
{
    if (sf_run.is_plain || sf_role == SF_ROLE_COUPLED)
        return;
    if (sf_run.queue_cuts++ == 0 && sf_run.options.forecast == SF_FORECAST_AUTO)
        sf_forecast_init_periods(false); /* the queue is exact, and a period's margin costs time */
    sf_timeline_couple(&sf_run.timeline, sf_hull(window_of(first), window_of(last)));
}

void specfork_private_widen_lead(uint64_t lead)
{
    if (lead <= sf_run.options.lead)
        return;
    sf_run.lead_widened_at =
        sf_max(sf_run.lead_widened_at, sf_sub(sf_run.timeline.now, sf_run.options.lead));
    sf_timeline_widen(&sf_run.timeline, lead - sf_run.options.lead);
    sf_run.options.lead = lead;
}

void specfork_private_overshot(uint64_t when)
{
    if (sf_role != SF_ROLE_SCOUT)
        miss(when, "the simulator runs on for about a tenth of its global quantum when it is "
                   "granted one tick, so no margin can cover it; lower its global quantum");
}

bool specfork_private_is_scout(void)
{
    return sf_role == SF_ROLE_SCOUT;
}

bool specfork_private_takes_estimates(void)
{
    return sf_role == SF_ROLE_SCOUT && !sf_forecast_is_often_surprised();
}
