/* A rollback without a fork: the leader goes back to one of its own checkpoints, and takes a detour
 * round the late event. All else that it has done since is forgotten with its memory. */
#ifndef SF_REWIND_H
#define SF_REWIND_H

#include "base/span.h"

void sf_rewind_begin(void);

/* For the event that needs this window. `grants` is how many came before the first that it is late
 * for. If this returns, the leader has to end at once. */
void sf_rewind(struct sf_span window, bool is_vague, uint64_t grants);

/* For how many ticks running coupled costs about as much as a rollback under the current guard,
 * with all that it executes again. */
uint64_t sf_rollback_price(void);

/* Whether to make a rewind that is not needed, and counts it. Such are allowed now and then. */
bool sf_rewind_can_afford_extra(void);

/* A checkpoint is being taken, has been proven, or has come back. */
void sf_rewind_note_checkpoint(void);
void sf_rewind_note_proof(void);
void sf_rewind_arrive(void);

#endif
