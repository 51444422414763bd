/* Finds the function that runs a simulator for a length of time. */
#ifndef TOOLS_STEPPERS_H
#define TOOLS_STEPPERS_H

#include "launch/child.h"

struct stepper {
    struct child *survey; /* with it hooked; NULL if none was found */
    struct words flags;
    uint32_t length;
    char *refusal; /* of the likeliest one that would not do, or NULL */
};

/* Tries the likely ones of a first survey, the outermost first. */
struct stepper steppers_find(char **command, const struct findings *survey);

#endif
