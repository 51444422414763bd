/* Ranges of ticks, bytes or addresses. */
#ifndef SF_SPAN_H
#define SF_SPAN_H

#include "base/ticks.h"

/* Half-open: `until` is not in it. */
struct sf_span {
    uint64_t from;
    uint64_t until;
};

static inline bool sf_overlap(struct sf_span a, struct sf_span b)
{
    return sf_max(a.from, b.from) < sf_min(a.until, b.until);
}

/* The smallest span that holds both; `a` may be empty. */
static inline struct sf_span sf_hull(struct sf_span a, struct sf_span b)
{
    if (a.from >= a.until)
        return b;
    return (struct sf_span){sf_min(a.from, b.from), sf_max(a.until, b.until)};
}

#endif
