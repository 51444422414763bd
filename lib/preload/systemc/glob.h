#ifndef SF_SYSTEMC_GLOB_H
#define SF_SYSTEMC_GLOB_H

#include <fnmatch.h>
#include <stdbool.h>
#include <string.h>

/* This runs for every symbol of the program at each start, and most differ early. */
static inline bool begins_with(const char *text, const char *prefix)
{
    for (; *prefix && *text == *prefix; prefix++)
        text++;
    return !*prefix;
}

/* A pattern matches a hierarchical name whole, or from behind any of its dots. A name such as
 * "irq[0]" also matches itself, although as a pattern it would mean "irq0". */
static inline bool glob_matches(const char *pattern, const char *name)
{
    for (const char *tail = name; strcmp(pattern, tail) != 0 && fnmatch(pattern, tail, 0) != 0;) {
        tail = strchr(tail, '.');
        if (!tail++)
            return false;
    }
    return true;
}

#endif
