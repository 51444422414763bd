/* A scout's reports, in shared memory. The scout runs ahead plainly decoupled, has no effects, and
 * is never rolled back; nothing but speed depends on what it says. */
#ifndef SF_SCOUTING_H
#define SF_SCOUTING_H

#include "runtime/logic/tracker.h"

#include <stdalign.h>
#include <stdatomic.h>

struct sf_scouting {
    /* From the scout. */
    alignas(64) _Atomic uint64_t frontier; /* it has reported all events before this tick */
    _Atomic uint64_t count;
    atomic_bool is_running;
    /* From the guarded run. */
    alignas(64) _Atomic uint64_t used; /* sightings that may be overwritten */
    _Atomic uint64_t needed;           /* the scout's tick that the guarded run has got to */

    alignas(64) struct sf_sighting ring[SF_MAX_SIGHTINGS];
};

/* NULL if the run can have no scout. */
extern struct sf_scouting *sf_scouting;

/* Before a scout starts at the current time. */
void sf_scouting_reset(void);

/* The scout's side. `wanted` and `when` are those of the public calls. Both wait
 * for the guarded run. They return false if the scout should end. */
bool sf_scouting_advance(uint64_t now, uint64_t wanted);
bool sf_scouting_report(uint64_t when);

#endif
