/* Whether a program can lead to code that is not loaded yet. If not, a name that is missing at its
 * start is missing for good. */
#ifndef SF_REACH_H
#define SF_REACH_H

#include <libelf.h>
#include <stdbool.h>

enum {
    REACH_OPENS_LIBRARIES = 1,
    REACH_EXECUTES = 2, /* it can become another program */
    REACH_RUNS_CHILDREN = 4,
};

/* By the functions that one of its files imports. */
unsigned reach_of(Elf *elf);

/* Whether the text is among the names or the constants of a file. */
bool reach_mentions(Elf *elf, const char *text);

/* Among a program's imports, or in the messages of a library that is linked in. */
#define REACH_SPECFORK "specfork_start"

#endif
