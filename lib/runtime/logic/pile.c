#include "runtime/logic/pile.h"

#include "base/units.h"

#define FAULT_NS (5 * SF_US)
#define FEW_PAGES 64
#define MANY_PAGES 2048
#define SMALL_SHARE 8

void sf_pile_begin(struct sf_pile *pile, struct sf_pile_costs costs)
{
    *pile = (struct sf_pile){costs.time, costs.snapshots_ns, 0};
}

bool sf_pile_is_stale(struct sf_pile *pile, uint64_t pages, uint64_t changed,
                      struct sf_pile_costs costs)
{
    const uint64_t age = costs.time - pile->began;
    const uint64_t unused = pages - changed;
    pile->wasted_ns += (costs.snapshots_ns - pile->snapshots_ns) / sf_max(1, pages) * unused;
    pile->snapshots_ns = costs.snapshots_ns;

    const bool saves_time = pile->wasted_ns > costs.fork_ns + changed * FAULT_NS;
    /* Even if all of them come into use again. */
    const bool costs_little = age > SMALL_SHARE * (costs.fork_ns + pages * FAULT_NS);
    return unused > changed + FEW_PAGES && (saves_time || (unused > MANY_PAGES && costs_little));
}
