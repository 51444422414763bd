/* How much to run coupled after a failure, so that the run always makes progress. Pure logic. */
#ifndef SF_RETRY_H
#define SF_RETRY_H

#include "base/span.h"

#define SF_ROLLBACKS_PER_QUANTUM 4

struct sf_retry {
    uint64_t failing_until; /* end of the quantum that was last rolled back */
    unsigned rollbacks;     /* how often it was */
    unsigned fruitless;     /* fallbacks in a row with next to no speculation between them */
    unsigned barren;        /* the same, but rollbacks count too */
};

static inline void sf_retry_after_success(struct sf_retry *retry)
{
    retry->fruitless = 0;
    retry->barren = 0;
}

/* After a rollback to `now` from a run that reached `reach`: the tick until which to run
 * coupled, or 0 if speculation should try again. */
uint64_t sf_retry_after_rollback(struct sf_retry *retry, uint64_t now, uint64_t reach);

/* After a run that proved `proven` long quanta and then could not go on: the tick until which to
 * run coupled. The stretch doubles while attempts stay fruitless, since each costs a fork. */
uint64_t sf_retry_after_fallback(struct sf_retry *retry, struct sf_span unproven, uint64_t quantum,
                                 uint64_t proven);

/* After either: for how many calls a stretch may run coupled before it is narrowed down instead.
 * That is about what a fork costs, and doubles likewise. */
uint64_t sf_retry_coupled_calls(struct sf_retry *retry, uint64_t proven);

#endif
