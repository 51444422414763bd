/* Makes a caller that accounts for the full length go by the shorter one. */
#ifndef SF_REHEARSAL_CURES_H
#define SF_REHEARSAL_CURES_H

#include "preload/rehearsal/drift.h"

/* For a director. Changes the manner if that does any good, and finds its drift. */
void cures_apply(struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                 struct drift *drift);

/* For what sequel_find_sum() has found. Returns whether it has changed the manner. */
bool cures_find_for_sequel(struct manner *manner, uint64_t asked, uint64_t length,
                           struct drift_scratch *scratch);

#endif
