/* Sorts the lines of two runs into kinds: those that are the same but for their numbers. */
#ifndef TOOLS_LINE_KINDS_H
#define TOOLS_LINE_KINDS_H

#include "verify/outputs.h"

#include <stdint.h>

#define KIND_MAX_NUMBERS 8

struct line_kind {
    char *form; /* a pattern with a mark for each number */
    bool has_hexadecimals;
    struct kind_in_run {
        uint64_t count;
        uint64_t checksum;                /* of its lines, in their order */
        double numbers[KIND_MAX_NUMBERS]; /* in the last of them */
    } in[2];
};

struct line_kinds {
    size_t count;
    struct line_kind *items;
    bool is_partial; /* some lines were too long, or of too many kinds */
};

struct line_kinds line_kinds_of(const struct outputs *a, const struct outputs *b);
void line_kinds_free(struct line_kinds *kinds);

bool line_kind_differs(const struct line_kind *kind);

/* For --ignore. To be freed. */
char *line_kind_pattern(const struct line_kind *kind);

#endif
