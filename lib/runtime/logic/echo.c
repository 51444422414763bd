#include "runtime/logic/echo.h"

#include "base/ticks.h"

#define REWARD 32
#define THRESHOLD 24

uint64_t sf_echo_until(const struct sf_echo *echo)
{
    return echo->score >= THRESHOLD ? sf_add(echo->origin, echo->length) : 0;
}

bool sf_echo_observe(struct sf_echo *echo, uint64_t when, uint64_t quantum)
{
    if (echo->any && when <= echo->latest)
        return false;
    const bool expected = when < sf_echo_until(echo);
    if (echo->any && when - echo->latest <= quantum / 4 && when - echo->origin <= quantum) {
        if (echo->latest == echo->origin)
            echo->score += REWARD;
        /* The length shrinks again, or one chance neighbour would set it for good. */
        echo->length = sf_max(echo->length, when - echo->origin + 1);
    } else {
        const uint64_t needed = echo->latest - echo->origin + 1;
        echo->length -= sf_sub(echo->length, needed) / 16;
        echo->score = echo->score * 7 / 8;
        echo->origin = when;
    }
    echo->latest = when;
    echo->any = true;
    return expected;
}
