#include "runtime/api/events.h"

#include "base/message.h"
#include "contract/private.h"
#include "runtime/api/journaling.h"
#include "runtime/api/probing.h"
#include "runtime/api/report.h"
#include "runtime/forecast/forecast.h"
#include "runtime/forecast/hints.h"
#include "runtime/guard/leader.h"
#include "runtime/guard/pace.h"
#include "runtime/guard/rewind.h"
#include "runtime/guard/scout.h"
#include "runtime/run/journal.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/replay.h"

#include <inttypes.h>
#include <stdlib.h>

#define STRICT_STATUS 125
/* A timer that is being set often passes through such a time. Its windows would pile up. */
#define FARTHEST_IN_QUANTA ((uint64_t)1 << 20)

static const char *explain_miss(uint64_t when)
{
    if (sf_process->role == SF_ROLE_UNGUARDED && *sf_run->options.hints)
        return "the hints are stale, and mode off has no guard; save them again, or choose another "
               "mode";
    if (sf_process->role == SF_ROLE_UNGUARDED)
        return "mode off has no guard; choose another mode";
    if (when < sf_run->timeline.now)
        return "it is older than any backup; report events before `now` passes them";
    return "the speculative run did not see it, so the simulator is not deterministic; keep "
           "clocks, "
           "random numbers, signals and other threads from steering it, or use mode coupled";
}

/* Plain decoupling is expected to be late, so it only counts. */
static void miss(uint64_t when, const char *explanation)
{
    sf_run_count_miss();
    if (sf_run->counters.missed > 1 || (sf_run->is_plain && !sf_run->options.strict))
        return;
    sf_say("missed the event at tick %" PRIu64 ": %s", when, explanation);
    if (sf_run->options.strict)
        exit(STRICT_STATUS);
    if (sf_process->role != SF_ROLE_LEADER)
        sf_report_save_interim();
}

/* Such an event needs no forecast. One just behind the reach may have come in an overshoot. */
static bool is_announced(uint64_t when)
{
    return when > sf_add(sf_run->timeline.reach, sf_run->quantum / 4);
}

static void make_exact(uint64_t when, unsigned traits)
{
    const struct sf_timeline *const line = &sf_run->timeline;
    const uint64_t tick = when == SF_NEVER ? line->now : when;
    const struct sf_span window = sf_run_window_of(when);
    sf_run_digest(when);
    const bool is_late =
        !(traits & SF_EVENT_ON_TIME) &&
        sf_timeline_conflicts(line,
                              sf_run->is_plain ? sf_timeline_window(line, when, 0, 0) : window);
    if (is_late && sf_process->role == SF_ROLE_LEADER)
        sf_leader_roll_back(window, when == SF_NEVER);
    if (SF_UNLIKELY(sf_journal_is_kept()))
        sf_journaling_note_event();
    if (sf_process->role == SF_ROLE_SCOUT) {
        if (!is_announced(tick) && !(traits & SF_EVENT_QUEUED))
            sf_scout_event(when);
        if (!is_late)
            sf_run_couple(window);
        return;
    }
    if (is_late)
        miss(tick, explain_miss(tick));
    if (!(traits & SF_EVENT_QUEUED))
        sf_hints_record(window);
    if (sf_run->is_plain || sf_process->role == SF_ROLE_COUPLED)
        return;
    sf_run_couple(window);
    if (!is_announced(tick) && !(traits & (SF_EVENT_FORESEEN | SF_EVENT_QUEUED)))
        sf_forecast_observe(tick, sf_rollback_price());
}

static void count(uint64_t when)
{
    sf_run_count_event();
    if (sf_run->options.probe)
        sf_probing_note_event(when);
}

void sf_event_handle(uint64_t when)
{
    count(when);
    make_exact(when, 0);
    sf_report_refresh();
}

void specfork_private_report(uint64_t when, unsigned traits)
{
    if (!(traits & SF_EVENT_SILENT))
        count(when);
    make_exact(when, traits);
}

void specfork_private_expect(uint64_t first, uint64_t last)
{
    if (sf_run->is_plain || sf_process->role == SF_ROLE_COUPLED)
        return;
    sf_run_count_queue_cut();
    if (sf_sub(first, sf_run->timeline.now) / FARTHEST_IN_QUANTA <= sf_run->quantum)
        sf_run_couple(sf_hull(sf_run_window_of(first), sf_run_window_of(last)));
}

uint64_t specfork_private_rollback_price(void)
{
    return sf_rollback_price();
}

/* A wider lead costs time at every event from now on. A rare overshoot, as by one slow instruction,
 * is cheaper to run coupled. Whoever repeats a stretch then meets only those that widened it. */
void specfork_private_widen_lead(uint64_t lead)
{
    if (lead > sf_run->options.lead && sf_process->role == SF_ROLE_LEADER &&
        sf_rewind_can_afford_extra()) {
        sf_journal_name_events("the model ran past a cut");
        sf_leader_roll_back(sf_run_window_of(SF_NEVER), true);
        sf_journal_name_events(NULL);
    }
    sf_run_widen_lead(lead);
}

void specfork_private_look_back(uint64_t calls)
{
    sf_run_look_back(calls);
}

bool specfork_private_leave_speculation(void)
{
    if (sf_process->role == SF_ROLE_LEADER)
        sf_leader_stop(SF_CAUSE_EXIT);
    if (sf_process->role == SF_ROLE_SCOUT)
        sf_scout_end();
    return !sf_replay_is_active();
}

void specfork_private_expect_end(void)
{
    if (sf_process->role == SF_ROLE_LEADER)
        sf_pace_want_spare();
}

void specfork_private_overshot(uint64_t when)
{
    if (sf_process->role != SF_ROLE_SCOUT)
        miss(when, "the CPU model checks its quantum too seldom to stop there; lower the global "
                   "quantum");
}

bool specfork_private_is_scout(void)
{
    return sf_process->role == SF_ROLE_SCOUT;
}

bool specfork_private_takes_estimates(void)
{
    return sf_process->role == SF_ROLE_SCOUT && !sf_forecast_is_often_surprised();
}
