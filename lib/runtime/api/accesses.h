/* Finds the accesses of different cores whose order matters, and makes events of them.
 *
 * A core's *turn* is its run in one long grant. Turns are noted apart, so they may be on different
 * threads, and are compared before the next grant. An access in a step is compared at once. */
#ifndef SF_ACCESSES_H
#define SF_ACCESSES_H

#include "base/span.h"

/* Whether there is more than one core. The calls below are for that case. */
extern bool sf_accesses_matter;

void sf_accesses_end_turns(void);
/* For the grant that the timeline has just got. */
void sf_accesses_note_grant(uint64_t length);

#endif
