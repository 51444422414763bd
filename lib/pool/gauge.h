/* Decides by measurement whether threads pay. Pure logic. All zeros is a new one.
 *
 * Either way is kept for some epochs, and then the other is tried for one. The wait doubles while
 * the winner stays. */
#ifndef SF_GAUGE_H
#define SF_GAUGE_H

#include "base/ticks.h"

struct gauge {
    bool is_alone;
    bool is_trial;
    unsigned doublings;
    unsigned epochs;  /* since the last trial */
    uint64_t warming; /* nanoseconds that were not measured since the last change */
    struct gauge_epoch {
        uint64_t rounds;
        uint64_t ticks;
        uint64_t nanoseconds;
    } epoch, last_kept, last_alone;
};

/* Whether a round is over before another thread would have heard of it. It is then not measured. */
bool gauge_is_brief(const struct gauge *gauge, uint64_t length);

/* For a round that was run as `is_alone` said. */
void gauge_note(struct gauge *gauge, uint64_t length, uint64_t nanoseconds);

#endif
