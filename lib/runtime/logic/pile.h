/* Written pages pile up in a leader, as none can be marked clean again. A new leader starts afresh,
 * but costs a fork, and a fault for each page that is still in use. Pure logic. */
#ifndef SF_PILE_H
#define SF_PILE_H

#include "base/ticks.h"

struct sf_pile_costs {
    uint64_t time;         /* by the clock */
    uint64_t snapshots_ns; /* a running total */
    uint64_t fork_ns;
};

struct sf_pile {
    uint64_t began;
    uint64_t snapshots_ns;
    uint64_t wasted_ns; /* on copying pages that no longer change */
};

void sf_pile_begin(struct sf_pile *pile, struct sf_pile_costs costs);

/* At a handover of this many pages, of which some have changed since the last: whether a new
 * leader is better. */
bool sf_pile_is_stale(struct sf_pile *pile, uint64_t pages, uint64_t changed,
                      struct sf_pile_costs costs);

#endif
