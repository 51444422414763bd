#include "runtime/logic/interval.h"

#include "base/ticks.h"

uint64_t sf_checkpoint_interval(uint64_t cost_ns, uint64_t between_failures_ns)
{
    const uint64_t square = sf_mul(2 * cost_ns, between_failures_ns);
    if (square <= SF_SHORTEST_INTERVAL * SF_SHORTEST_INTERVAL)
        return SF_SHORTEST_INTERVAL;
    /* One step of Newton's method, from the nearest power of two, is within 7%. */
    const int half = (64 - __builtin_clzll(square)) / 2;
    return sf_min(((UINT64_C(1) << half) + (square >> half)) / 2, SF_LONGEST_INTERVAL);
}

uint64_t sf_repeat_patience(uint64_t fork_ns, unsigned fruitless_leaders)
{
    uint64_t patience = sf_max(fork_ns, SF_LEAST_REPEAT_PATIENCE);
    for (unsigned i = 0; i < fruitless_leaders && patience < SF_LONGEST_INTERVAL; i++)
        patience *= 2;
    return sf_min(patience, SF_LONGEST_INTERVAL);
}
