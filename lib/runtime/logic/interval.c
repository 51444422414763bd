#include "runtime/logic/interval.h"

#include "base/ticks.h"

uint64_t sf_checkpoint_interval(uint64_t cost_ns, uint64_t between_failures_ns)
{
    const uint64_t square = sf_mul(2 * cost_ns, between_failures_ns);
    uint64_t interval = SF_LONGEST_INTERVAL;
    while (interval > SF_SHORTEST_INTERVAL && interval * interval > square)
        interval -= interval / 8;
    return sf_max(interval, SF_SHORTEST_INTERVAL);
}

uint64_t sf_repeat_patience(uint64_t fork_ns, unsigned fruitless_leaders)
{
    uint64_t patience = sf_max(fork_ns, SF_SHORTEST_INTERVAL);
    for (unsigned i = 0; i < fruitless_leaders && patience < SF_LONGEST_INTERVAL; i++)
        patience *= 2;
    return sf_min(patience, SF_LONGEST_INTERVAL);
}
