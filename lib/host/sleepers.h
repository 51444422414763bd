/* The other threads of this process, while all of them are blocked in system calls.
 *
 * A thread that has run and is blocked again has been switched out, which the kernel counts. So
 * threads that are blocked now, with the count of an earlier moment, have not run since. */
#ifndef SF_SLEEPERS_H
#define SF_SLEEPERS_H

#include "base/span.h"

#define SF_MAX_SLEEPERS 48
#define SF_AREAS_PER_SLEEPER 5

struct sf_sleepers {
    uint64_t switches;
    size_t count;
    struct sf_sleeper {
        int tid;
        uint64_t resumes_at;
        /* Where the kernel writes when it wakes: the call's results, or a signal's frame. */
        struct sf_span areas[SF_AREAS_PER_SLEEPER];
    } threads[SF_MAX_SLEEPERS];
};

/* How often the other threads have been switched out. */
uint64_t sf_sleepers_switches(void);

/* Returns false unless all of them wait in known calls, and have since the count was `switches`. */
bool sf_sleepers_find(struct sf_sleepers *sleepers, uint64_t switches);

bool sf_sleepers_have_slept(const struct sf_sleepers *sleepers);

#endif
