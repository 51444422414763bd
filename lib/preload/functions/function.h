/* A function that the user has named. */
#ifndef SF_FUNCTIONS_FUNCTION_H
#define SF_FUNCTIONS_FUNCTION_H

#include "preload/functions/places.h"

enum role {
    ROLE_OF_STEP,
    ROLE_OF_SLICE,
    ROLE_OF_UNTIL,
    ROLE_OF_QUANTUM,
    ROLE_OF_READ,
    ROLE_OF_WRITE,
    ROLE_OF_EVENT,
    ROLE_OF_CHANGE,
};

struct function {
    struct hook hook; /* first, so that a hook is its function */
    enum role role;
    const char *flag;
    struct subject subject; /* its address is 0 until it is hooked */
    struct place clock;
    struct place elapsed;
    struct place cpu;
    struct place quantum;
    struct condition *conditions;
    struct accessor *accessor; /* for --read and --write */
    uint64_t calls;
};

static inline bool function_drives_time(const struct function *function)
{
    return function->role <= ROLE_OF_QUANTUM;
}

#endif
