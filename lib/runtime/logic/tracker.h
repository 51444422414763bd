/* Turns a scout's sightings into windows for the real run. Pure logic.
 *
 * An independent event comes when the scout saw it. One that is timed from the simulator's answer
 * comes earlier, because the scout answered late, and the error adds up. But the scout's gap from
 * the event before is right, to within how late it answered that one. */
#ifndef SF_TRACKER_H
#define SF_TRACKER_H

#include "base/span.h"

#define SF_MAX_SIGHTINGS ((uint64_t)1 << 15)

struct sf_sighting {
    struct sf_span ticks; /* one tick, or a whole quantum if the time was unknown */
    uint64_t lateness;    /* how long after it the scout could first react */
    bool is_echo;         /* of unknown time, in the quantum after an event */
};

/* A ring, of which `count` entries have been written so far. */
struct sf_sightings {
    const struct sf_sighting *ring;
    uint64_t count;
};

struct sf_tracker {
    uint64_t by_time; /* the next sighting to expect at its own time */
    uint64_t by_gap;  /* the next to expect by its gap */
    uint64_t drift;   /* how far the scout's events are behind the real ones, modulo 2^64 */
    uint64_t slack;   /* how much earlier still the next may come */
    bool uses_gaps;
    bool skips_echoes; /* because they are covered otherwise */
    unsigned on_time;  /* events in a row that came when the scout saw them */
};

/* For a new scout. What was learned about the simulator stays. */
void sf_tracker_restart(struct sf_tracker *tracker);

void sf_tracker_observe(struct sf_tracker *tracker, struct sf_sightings sightings, uint64_t when,
                        uint64_t quantum);

/* The earliest window that is not over at `now`; it begins at SF_NEVER if there is none. */
struct sf_span sf_tracker_next(struct sf_tracker *tracker, struct sf_sightings sightings,
                               uint64_t now, uint64_t quantum);

/* The real time up to which all is known, when the scout has got to `frontier`. */
uint64_t sf_tracker_horizon(const struct sf_tracker *tracker, uint64_t frontier, uint64_t quantum);

#endif
