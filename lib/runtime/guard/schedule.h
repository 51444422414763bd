/* When checkpoints are due, from what they cost and how often leaders have failed. A leader
 * inherits what its backup knew at the fork. */
#ifndef SF_SCHEDULE_H
#define SF_SCHEDULE_H

#include "base/ticks.h"
#include "base/units.h"

/* With the time that a checkpoint takes, output is held for at most about 100 ms. */
#define SF_LONGEST_HOLD (80 * SF_MS)

void sf_schedule_reset(void);
void sf_schedule_note_size(uint64_t small_page_bytes);
void sf_schedule_note_failure(void);
/* A leader has ended because the backup has to repeat its work. */
void sf_schedule_note_repeat(void);
/* What it took a leader to take a snapshot, and its backup to adopt one. */
void sf_schedule_note_snapshot(uint64_t cost_ns);
void sf_schedule_note_adoption(uint64_t cost_ns);

/* By the clock: when the leader should next keep a spare, or SF_NEVER if none would pay. */
uint64_t sf_schedule_next_spare(void);
/* When it should next hand a checkpoint over, if it holds no output. */
uint64_t sf_schedule_next_handover(void);
/* How long it should go on after a call that the backup has to make itself. */
uint64_t sf_schedule_repeat_patience(void);

#endif
