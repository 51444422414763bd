/* Finds the first place in which the outputs of two runs differ. */
#ifndef TOOLS_COMPARE_H
#define TOOLS_COMPARE_H

#include "verify/outputs.h"

struct difference {
    const char *where; /* NULL if there is none */
    size_t index;      /* of the output; all else comes behind them */
    size_t line;       /* in the first run's, or 0 */
    const char *runs[2];
    char *shown[2]; /* what each has there, printable */
};

struct difference compare_outputs(const struct outputs *a, const struct outputs *b);
bool compare_is_same(const struct outputs *a, const struct outputs *b);

/* Whether a run that is still under way has already printed something else. */
bool compare_has_strayed(const struct outputs *finished, const struct outputs *running);

/* Whether they have the same lines, in whatever order. */
bool compare_has_same_lines(const struct outputs *a, const struct outputs *b);

void difference_free(struct difference *difference);

#endif
