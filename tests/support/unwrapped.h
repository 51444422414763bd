/* With the variable UNWRAPPED set, a test program never calls specfork, and runs tick by tick.
 * That gives the right answer. */
#ifndef TESTS_UNWRAPPED_H
#define TESTS_UNWRAPPED_H

#include <specfork.h>
#include <stdbool.h>
#include <stdlib.h>

static bool is_unwrapped;

static inline bool start_run(void)
{
    is_unwrapped = getenv("UNWRAPPED");
    return is_unwrapped || specfork_start(NULL) == 0;
}

static inline uint64_t next_quantum(uint64_t now, uint64_t wanted)
{
    return is_unwrapped ? 1 : specfork_quantum(now, wanted);
}

static inline void report_event(uint64_t when)
{
    if (!is_unwrapped)
        specfork_event(when);
}

#endif
