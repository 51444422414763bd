/* When the leader takes a checkpoint, and which ones it hands over. */
#ifndef SF_PACE_H
#define SF_PACE_H

#include "base/ticks.h"

void sf_pace_begin(void);

/* Before any quantum, with the number of long grants that were made. */
bool sf_pace_wants_handover(uint64_t granted);
/* Before a long one that ends at `until`. */
bool sf_pace_wants_spare(uint64_t granted, uint64_t until);

/* A checkpoint or a rewind begins, and is over. */
void sf_pace_pause(void);
void sf_pace_resume(uint64_t granted);
void sf_pace_note_handover(uint64_t granted);

/* In the pause for a rewind: a spare will be worth having before the long grant that goes past this
 * tick. With `insists`, it is taken whatever it costs. */
void sf_pace_note_failure(uint64_t tick, bool insists);
/* A spare is worth having before the next long grant. */
void sf_pace_want_spare(void);

#endif
