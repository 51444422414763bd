#include "runtime/logic/retry.h"

#define FRUITFUL_QUANTA 2
#define FREE_ATTEMPTS 2
#define MAX_DOUBLINGS 14

uint64_t sf_retry_after_rollback(struct sf_retry *retry, uint64_t now, uint64_t reach)
{
    if (now >= retry->failing_until) {
        retry->failing_until = reach;
        retry->rollbacks = 0;
    }
    sf_retry_after_success(retry);
    return ++retry->rollbacks > SF_ROLLBACKS_PER_QUANTUM ? sf_max(retry->failing_until, reach) : 0;
}

uint64_t sf_retry_after_fallback(struct sf_retry *retry, struct sf_span unproven, uint64_t quantum,
                                 uint64_t proven)
{
    if (proven >= FRUITFUL_QUANTA)
        retry->fruitless = 0;
    else if (retry->fruitless < FREE_ATTEMPTS + MAX_DOUBLINGS)
        retry->fruitless++;

    const uint64_t extra_quanta = (UINT64_C(1) << sf_sub(retry->fruitless, FREE_ATTEMPTS)) - 1;
    const uint64_t needed = sf_max(unproven.until, sf_add(unproven.from, 1));
    return sf_add(needed, sf_mul(quantum, extra_quanta));
}
