/* Collects the names that come closest to one that was not found. */
#ifndef SF_PRELOAD_SUGGEST_H
#define SF_PRELOAD_SUGGEST_H

#include <stddef.h>

#define SUGGESTIONS 4
#define SUGGESTION_SIZE 200

struct suggestions {
    const char *wanted;
    size_t count;
    struct {
        size_t distance;
        char name[SUGGESTION_SIZE];
    } best[SUGGESTIONS];
};

void suggestions_offer(struct suggestions *suggestions, const char *name);

/* "; near matches: a, b", or "" if none is near. Valid until the next call. */
const char *suggestions_text(const struct suggestions *suggestions);

#endif
