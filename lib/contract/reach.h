/* Whether a program can lead to code that is not loaded yet. If not, a name that is missing at its
 * start is missing for good. */
#ifndef SF_REACH_H
#define SF_REACH_H

#include <libelf.h>

enum {
    REACH_OPENS_LIBRARIES = 1,
    REACH_EXECUTES = 2, /* it can become another program */
    REACH_RUNS_CHILDREN = 4,
};

/* By the functions that one of its files imports. */
unsigned reach_of(Elf *elf);

#endif
