/* The time of a simulator whose functions are hooked, and the grants that it gets.
 * Ticks are its own unit, counted from its first quantum. */
#ifndef SF_FUNCTIONS_LOOP_H
#define SF_FUNCTIONS_LOOP_H

#include "preload/functions/function.h"

struct loop {
    uint64_t now;
    uint64_t granted;       /* the latest length */
    uint64_t granted_until; /* 0 before the first */
    uint64_t long_from;     /* where the latest of more than a tick began */
    uint64_t rest;          /* of the simulator's own quantum, when that length was granted */
    uint64_t quantum;       /* its whole length */
    uint64_t calls_in_quantum;
    uint64_t calls;
    uint64_t asked;
    /* Of the latest call that was granted something, or NULL. */
    const struct function *function;
    const struct manner *manner;
    struct registers *registers; /* valid while its hook runs */
};

extern struct loop loop;

/* Does nothing the second time. `step` is that of the first manner. */
void loop_start(uint64_t step);

uint64_t loop_grant(uint64_t wanted, bool is_coupled);

/* Takes the time from the simulator's own clock. One that goes back has been reset. */
void loop_read_clock(const struct place *clock, const void *address);

/* A time as the simulator tells it, which may wrap round. */
uint64_t loop_time_of(uint64_t time, unsigned bytes);

#endif
