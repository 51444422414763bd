/* Guesses what raises the events of a simulator, from a survey that counted in its quanta. */
#ifndef TOOLS_RAISERS_H
#define TOOLS_RAISERS_H

#include "contract/findings.h"

#include <stddef.h>

#define RAISERS_MAX 12

struct raiser {
    const char *flag;
    char *value;
    uint64_t count;   /* of calls or changes, as far as they were followed */
    bool is_proposed; /* else it is only shown */
};

/* The likeliest first. */
size_t raisers_find(const struct findings *survey, struct raiser raisers[RAISERS_MAX]);

#endif
