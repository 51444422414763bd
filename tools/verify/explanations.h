/* The words for each cause. */
#ifndef TOOLS_EXPLANATIONS_H
#define TOOLS_EXPLANATIONS_H

#include "verify/cause.h"

struct explanation {
    const char *key; /* in JSON */
    const char *title;
    const char *advice; /* for when no flag mends it */
};

struct explanation explanation_of(enum cause_kind kind, const struct check *check);

#endif
