/* Makes a caller that accounts for the full length go by the shorter one. */
#ifndef SF_REHEARSAL_CURES_H
#define SF_REHEARSAL_CURES_H

#include "preload/rehearsal/drift.h"

/* For a director. If it finds a way, it changes the manner and its drift, and returns true. */
bool cures_find(struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                struct drift *drift);

/* The same for what sequel_find_sum() has found. */
bool cures_find_for_sequel(struct manner *manner, uint64_t asked, uint64_t length,
                           struct stretch_end *scratch);

#endif
