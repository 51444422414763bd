/* What a check shows, and what it does not. */
#ifndef TOOLS_VERDICT_H
#define TOOLS_VERDICT_H

#include "verify/cause.h"

enum outcome {
    OUTCOME_OK,
    OUTCOME_UNSURE, /* the outputs are the same, but that cannot be believed */
    OUTCOME_FAILED
};

struct verdict {
    enum outcome outcome;
    char *summary;
    struct difference difference;
    struct difference plain_difference;
    struct words notes;
    struct words unchecked; /* sentences */
    bool has_cause;
    struct cause cause;
};

/* It has no cause yet if the outputs differ. */
struct verdict verdict_of(const struct check *check);

#endif
