/* How long the bystanders have to keep still before a backup sleeps again. A rare disturbance costs
 * no wait, and frequent ones a wait that doubles. Pure logic. */
#ifndef SF_CALM_H
#define SF_CALM_H

#include "base/ticks.h"

/* All by the clock. */
struct sf_calm {
    uint64_t needed;
    uint64_t active_at;
    uint64_t sleeps_since; /* the last disturbance, or 0 */
    uint64_t progress_at;
};

/* The backup has gone to sleep, or has adopted a checkpoint. */
void sf_calm_note_progress(struct sf_calm *calm, uint64_t time);
/* Someone has stirred, and all since that progress is lost. */
void sf_calm_disturb(struct sf_calm *calm, uint64_t time);
/* Someone has stirred while the backup was awake. */
void sf_calm_note_activity(struct sf_calm *calm, uint64_t time);

bool sf_calm_has_returned(const struct sf_calm *calm, uint64_t time);

#endif
