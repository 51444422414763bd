/* Repeats a check with other flags, to see whether they mend it. */
#ifndef TOOLS_ATTEMPT_H
#define TOOLS_ATTEMPT_H

#include "verify/check.h"

struct attempt {
    struct difference difference; /* only its place; a run that is refused differs from its start */
    bool is_mostly_coupled;
};

struct attempt attempt_make(const struct check *check, const struct words *settings);

#endif
