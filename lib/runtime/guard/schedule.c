#include "runtime/guard/schedule.h"

#include "host/local.h"
#include "runtime/guard/strategy.h"
#include "runtime/logic/interval.h"
#include "runtime/run/costs.h"

/* A run that has been calm so far probably stays calm for longer than that. */
#define CALM_OUTLOOK 2
#define FIRST_CALM (250 * SF_MS)
/* A scout foresees most events, and the end of the run. */
#define SCOUTED_CALM 8
/* Guesses, until a snapshot has been timed. */
#define FIRST_COST (60 * SF_US)
#define FIRST_COST_PER_MIB (10 * SF_US)

static SF_LOCAL struct {
    uint64_t small_page_bytes;
    uint64_t snapshot_ns;
    uint64_t adoption_ns;
    uint64_t between_failures;
    uint64_t last_failure;
    unsigned repeats_in_a_row; /* since the last adoption */
} schedule;

void sf_schedule_reset(void)
{
    schedule = (__typeof__(schedule)){.last_failure = sf_clock_ns()};
}

void sf_schedule_note_size(uint64_t small_page_bytes)
{
    schedule.small_page_bytes = small_page_bytes;
}

void sf_schedule_note_failure(void)
{
    const uint64_t time = sf_clock_ns();
    schedule.between_failures = sf_smooth(schedule.between_failures, time - schedule.last_failure);
    schedule.last_failure = time;
}

void sf_schedule_note_repeat(void)
{
    schedule.repeats_in_a_row++;
    sf_schedule_note_failure();
}

void sf_schedule_note_snapshot(uint64_t cost_ns)
{
    schedule.snapshot_ns = sf_smooth(schedule.snapshot_ns, cost_ns);
}

void sf_schedule_note_adoption(uint64_t cost_ns)
{
    schedule.adoption_ns = sf_smooth(schedule.adoption_ns, cost_ns);
    schedule.repeats_in_a_row = 0;
}

static uint64_t best_interval(uint64_t time, uint64_t further_cost)
{
    const uint64_t guess = FIRST_COST + schedule.small_page_bytes / SF_MIB * FIRST_COST_PER_MIB;
    const uint64_t cost = (schedule.snapshot_ns ? schedule.snapshot_ns : guess) + further_cost;
    const uint64_t calm = sf_max(schedule.between_failures ? schedule.between_failures : FIRST_CALM,
                                 CALM_OUTLOOK * (time - schedule.last_failure));
    return sf_checkpoint_interval(cost, sf_strategy->scouts ? SCOUTED_CALM * calm : calm);
}

uint64_t sf_schedule_next_spare(void)
{
    const uint64_t time = sf_clock_ns();
    const uint64_t interval = best_interval(time, 0);
    return interval <= SF_LONGEST_HOLD / 2 ? time + interval : SF_NEVER;
}

/* Mode auto reviews its plan at a handover, so there is one now and then even between spares. */
uint64_t sf_schedule_next_handover(void)
{
    const uint64_t time = sf_clock_ns();
    return time + sf_max(SF_LONGEST_HOLD, best_interval(time, schedule.adoption_ns));
}

uint64_t sf_schedule_repeat_patience(void)
{
    return sf_repeat_patience(sf_costs->latest_fork_ns, schedule.repeats_in_a_row);
}
