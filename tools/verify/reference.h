/* The two commands of a check: the simulator's, and the reference's at its finest quantum. */
#ifndef TOOLS_REFERENCE_H
#define TOOLS_REFERENCE_H

#include "io/words.h"

struct commands {
    struct words simulator;
    struct words reference;     /* empty if there is none */
    bool is_one_program;        /* the reference is made from the simulator's command */
    const char *guessed_finest; /* the value of {quantum} in it, unless the user gave that */
};

/* `reference` and `grid` are the values of those flags, or NULL. Ends the program on a fault. */
struct commands reference_make_commands(char **simulator, const char *reference, const char *grid);

#endif
