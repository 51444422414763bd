/* When checkpoints are due, from what they cost and how often leaders have failed. */
#ifndef SF_SCHEDULE_H
#define SF_SCHEDULE_H

#include "base/ticks.h"
#include "base/units.h"

/* With the time that a checkpoint takes, output is held for at most about 100 ms. */
#define SF_LONGEST_HOLD (80 * SF_MS)

void sf_schedule_reset(void);
/* A leader has rewound or ended at that time by the clock. */
void sf_schedule_note_failure(uint64_t time);
/* One has ended because the backup has to repeat its work. */
void sf_schedule_note_repeat(void);
/* What it took a leader to search for its pages (0 if it did not) and to copy them, and its backup
 * to adopt them. */
void sf_schedule_note_search(uint64_t cost_ns);
void sf_schedule_note_copy(uint64_t cost_ns);
void sf_schedule_note_adoption(uint64_t cost_ns);

uint64_t sf_schedule_snapshot_cost(void);
/* How long after the last one the leader should keep a spare, or SF_NEVER if none would pay. */
uint64_t sf_schedule_spare_interval(uint64_t time);
/* By the clock: when it should next hand a checkpoint over, if it holds no output. */
uint64_t sf_schedule_next_handover(void);
/* How long it should go on after a call that the backup has to make itself. */
uint64_t sf_schedule_repeat_patience(void);

#endif
