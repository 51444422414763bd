/* Finds the first stretch of time whose coupling changes the result, and how the result depends on
 * it. */
#ifndef TOOLS_BISECT_H
#define TOOLS_BISECT_H

#include "verify/probes.h"

struct stretch {
    struct sf_span ticks;   /* empty if there is none */
    struct sf_span quantum; /* in which it ends */
    bool is_short;          /* at most a quantum */
};

/* Unless `coupled` shows that coupling changes the result, the search is by extra cuts, and only
 * one quantum runs coupled. */
struct stretch bisect_find_stretch(const struct probes *probes, const struct trial *coupled);

enum response {
    /* A cut counts wherever it is behind or before something, and more the nearer it is. */
    RESPONSE_TO_DELAY,
    RESPONSE_IRREGULAR,
    RESPONSE_TO_PLACE, /* only a cut at that very place counts */
    RESPONSE_TO_ANY_CUT,
};

/* To single cuts in the rest of that quantum. */
enum response bisect_find_response(const struct probes *probes, const struct stretch *stretch);

#endif
