/* How long to wait between checkpoints. Pure logic. */
#ifndef SF_INTERVAL_H
#define SF_INTERVAL_H

#include "base/units.h"

#include <stdbool.h>

#define SF_SHORTEST_INTERVAL (4 * SF_US)
#define SF_LONGEST_INTERVAL SF_SECOND
#define SF_LEAST_REPEAT_PATIENCE (1 * SF_MS)

/* What the intervals follow from: running means, or 0 until they are measured. */
struct sf_pacing {
    uint64_t copy_ns;
    uint64_t search_ns;
    bool has_searched; /* the last time */
    uint64_t adoption_ns;
    uint64_t between_failures;
    uint64_t last_failure;
};

/* Young's optimum, sqrt(2 * cost * time between failures), within these bounds. */
uint64_t sf_checkpoint_interval(uint64_t cost_ns, uint64_t between_failures_ns);

/* How long a leader goes on once its work has to be repeated. Ending wastes a fork, and going on
 * the work, so the time doubles with each leader in a row that has left no checkpoint. */
uint64_t sf_repeat_patience(uint64_t fork_ns, unsigned fruitless_leaders);

/* A running mean that follows a change within a few samples. */
static inline uint64_t sf_smooth(uint64_t mean, uint64_t sample)
{
    return mean == 0 ? sample : (3 * mean + sample) / 4;
}

#endif
