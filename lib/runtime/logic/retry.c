#include "runtime/logic/retry.h"

#define FRUITFUL_QUANTA 2
#define FREE_ATTEMPTS 2
#define MAX_DOUBLINGS 14
#define COUPLED_CALLS ((uint64_t)1 << 15)

/* Returns how often to double. */
static uint64_t count_attempt(unsigned *in_a_row, uint64_t proven)
{
    if (proven >= FRUITFUL_QUANTA)
        *in_a_row = 0;
    else if (*in_a_row < FREE_ATTEMPTS + MAX_DOUBLINGS)
        ++*in_a_row;
    return sf_sub(*in_a_row, FREE_ATTEMPTS);
}

uint64_t sf_retry_coupled_calls(struct sf_retry *retry, uint64_t proven)
{
    return COUPLED_CALLS << count_attempt(&retry->barren, proven);
}

uint64_t sf_retry_after_rollback(struct sf_retry *retry, uint64_t now, uint64_t reach)
{
    if (now >= retry->failing_until) {
        retry->failing_until = reach;
        retry->rollbacks = 0;
    }
    retry->fruitless = 0;
    return ++retry->rollbacks > SF_ROLLBACKS_PER_QUANTUM ? sf_max(retry->failing_until, reach) : 0;
}

uint64_t sf_retry_after_fallback(struct sf_retry *retry, struct sf_span unproven, uint64_t quantum,
                                 uint64_t proven)
{
    const uint64_t extra_quanta = (UINT64_C(1) << count_attempt(&retry->fruitless, proven)) - 1;
    const uint64_t needed = sf_max(unproven.until, sf_add(unproven.from, 1));
    return sf_add(needed, sf_mul(quantum, extra_quanta));
}
