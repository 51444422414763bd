#include "runtime/guard/pace.h"

#include "host/local.h"
#include "runtime/forecast/forecast.h"
#include "runtime/guard/checkpoints.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/schedule.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/run.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/undo.h"

#define LONGEST_READING_INTERVAL (100 * SF_US)
#define READINGS_PER_INTERVAL 6
#define LONGEST_STRIDE 256
/* The clock is read by long grants, so it misses a long coupled stretch. */
#define STEPS_WORTH_KEEPING 65536
/* Mode auto hears of a storm when this much has been lost, in most of the time. */
#define HEAVY_LOSS (20 * SF_MS)

static SF_LOCAL struct {
    uint64_t first_step;
    uint64_t handover_due; /* in grants */
    size_t size_due;
    uint64_t handed_over_at;
    uint64_t lost_before;

    uint64_t paused_at;
    uint64_t resumed_at;
    uint64_t resumed_grants;
    uint64_t resumed_steps;
    uint64_t interval;
    uint64_t spare_tick; /* or SF_NEVER */
    bool insists;
    uint64_t foreseen_end;
    uint64_t end_due; /* once the backup has to repeat all that follows, else 0 */

    uint64_t clock_read_at; /* which is done once in `stride` long grants */
    uint64_t stride;
    uint64_t grants_left;
} pace;

static uint64_t lost_ns(void)
{
    return sf_exchange->costs.snapshots_ns + sf_exchange->costs.repeats_ns;
}

void sf_pace_note_handover(uint64_t granted)
{
    pace.handover_due = granted + (sf_strategy->guard == SF_NAIVE ? 1 : SF_MAX_GRANTS / 2);
    pace.size_due = sf_checkpoints_size() + sf_max(sf_checkpoints_size() / 4, 4 * SF_MIB);
    pace.handed_over_at = sf_clock_ns();
    pace.lost_before = lost_ns();
}

void sf_pace_begin(void)
{
    const uint64_t time = sf_clock_ns();
    pace = (__typeof__(pace)){
        .first_step = sf_run_steps(),
        .resumed_at = time,
        .resumed_grants = SF_NEVER,
        .resumed_steps = sf_run_steps(),
        .interval = sf_schedule_spare_interval(time),
        .spare_tick = sf_strategy->rewinds ? 0 : SF_NEVER,
        .insists = true,
        .stride = 1,
        .grants_left = 2,
    };
    sf_pace_note_handover(0);
}

bool sf_pace_wants_handover(uint64_t granted)
{
    if (granted >= pace.handover_due || sf_held_size > SF_HELD_CAPACITY / 2)
        return true;
    const uint32_t request = atomic_load_explicit(&sf_exchange->request, memory_order_relaxed);
    if (request == SF_CARRY_ON ||
        (request == SF_RELEASE_OUTPUT && !sf_held_size && !sf_sandbox->must_repeat))
        return false;
    /* Or frequent signals could stall the run. */
    return granted > 0 || sf_run_steps() - pace.first_step > STEPS_WORTH_KEEPING;
}

static uint64_t read_clock(void)
{
    const uint64_t time = sf_clock_ns();
    const bool was_quick = time - pace.clock_read_at <
                           sf_min(pace.interval / READINGS_PER_INTERVAL, LONGEST_READING_INTERVAL);
    pace.stride = was_quick ? sf_min(2 * pace.stride, LONGEST_STRIDE) : (pace.stride + 1) / 2;
    pace.grants_left = pace.stride;
    return pace.clock_read_at = time;
}

static bool is_due_by_clock(void)
{
    const uint64_t time = read_clock();
    /* A checkpoint then has no snapshot, and ends this leader. */
    if (sf_sandbox->must_repeat) {
        pace.end_due = pace.end_due ? pace.end_due : time + sf_schedule_repeat_patience();
        return time >= pace.end_due;
    }
    if (time - pace.resumed_at < pace.interval)
        return false;
    pace.interval = sf_schedule_spare_interval(time);
    return time - pace.resumed_at >= pace.interval - pace.interval / 4;
}

/* The way here from the last checkpoint is known to be good, and may have to be taken again. */
static bool pays_to_keep(void)
{
    return sf_clock_ns() - pace.resumed_at > sf_schedule_snapshot_cost();
}

bool sf_pace_wants_spare(uint64_t granted, uint64_t until)
{
    if (SF_UNLIKELY(sf_run_steps() - pace.resumed_steps > STEPS_WORTH_KEEPING) &&
        sf_strategy->rewinds && !sf_sandbox->must_repeat && pays_to_keep())
        return true;
    if (granted == pace.resumed_grants)
        return false;
    if (SF_UNLIKELY(pace.spare_tick != SF_NEVER) && !sf_sandbox->must_repeat) {
        if (until <= pace.spare_tick)
            return sf_undo_is_filling_up();
        pace.spare_tick = SF_NEVER;
        if (pace.insists || pays_to_keep())
            return true;
    }
    /* Otherwise all since the last checkpoint would soon be executed again. */
    if (SF_UNLIKELY(until + sf_run->quantum >= sf_forecast->scout_ends_at) &&
        pace.foreseen_end != sf_forecast->scout_ends_at) {
        pace.foreseen_end = sf_forecast->scout_ends_at;
        return granted > 1;
    }
    if (SF_UNLIKELY(sf_run->options.spare_every))
        return granted > 0 && granted % sf_run->options.spare_every == 0;
    return (--pace.grants_left == 0 && is_due_by_clock() && granted > 0) ||
           (SF_UNLIKELY(sf_memory_layout_changed) && sf_undo_is_filling_up());
}

void sf_pace_pause(void)
{
    pace.paused_at = sf_clock_ns();
    atomic_store_explicit(&sf_exchange->heartbeat, SF_BUSY, memory_order_relaxed);
}

void sf_pace_note_failure(uint64_t tick, bool insists)
{
    sf_exchange->costs.repeats_ns += pace.paused_at - pace.resumed_at;
    sf_schedule_note_failure(pace.paused_at);
    pace.spare_tick = tick;
    pace.insists = insists;
    pace.end_due = 0;
}

void sf_pace_want_spare(void)
{
    pace.spare_tick = 0;
}

static bool is_in_a_storm(uint64_t time)
{
    const uint64_t lost = lost_ns() - pace.lost_before;
    return sf_run->options.mode == SF_AUTO && lost > HEAVY_LOSS &&
           lost > (time - pace.handed_over_at) / 2;
}

void sf_pace_resume(uint64_t granted)
{
    const uint64_t time = pace.clock_read_at = pace.resumed_at = sf_clock_ns();
    pace.resumed_grants = granted;
    pace.resumed_steps = sf_run_steps();
    pace.interval = sf_schedule_spare_interval(time);
    pace.grants_left = pace.stride;
    sf_exchange->costs.snapshots_ns += time - pace.paused_at;
    if (sf_checkpoints_size() > pace.size_due || is_in_a_storm(time))
        pace.handover_due = sf_min(pace.handover_due, granted + 1);
    atomic_store_explicit(&sf_exchange->heartbeat, sf_run->counters.quanta + 1,
                          memory_order_relaxed);
}
