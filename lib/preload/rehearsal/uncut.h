/* Compares the simulator's own quanta, untouched, with the same ones cut. Unlike a comparison of
 * several ways to cut, this shows a fault that all of them have. */
#ifndef SF_REHEARSAL_UNCUT_H
#define SF_REHEARSAL_UNCUT_H

#include "preload/rehearsal/stretch.h"

#define UNCUT_MAX_WORDS 32
#define UNCUT_PLAYS 3

struct uncut_findings {
    size_t count;
    uintptr_t words[UNCUT_MAX_WORDS]; /* that differ */
    struct clock_word clocks[MANNER_MAX_CLOCKS];
};

/* For a director at the entry of a call. If events come in nearly every quantum, a part of one
 * stands in for it. */
struct uncut_findings uncut_compare(const struct manner *manner,
                                    struct stretch_end ends[UNCUT_PLAYS]);

#endif
