/* When a device interrupts. Times are in nanoseconds. */
#ifndef DEMO_ARRIVALS_H
#define DEMO_ARRIVALS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum arrival_kind {
    PERIODIC,
    POISSON,
    BURSTS,
    REACTIVE,
    PHASES,
    ARRIVAL_KINDS
};

extern const char *const arrival_names[ARRIVAL_KINDS];

struct arrivals {
    enum arrival_kind kind;
    uint64_t interval; /* the mean time between two */
    uint64_t random;
    uint64_t count;
};

/* Whether the next one is timed from the answer to the last, and not from its arrival. */
bool arrivals_wait_for_answer(const struct arrivals *arrivals, uint64_t now);

/* The time from `now` to the next one: at least 1. */
uint64_t arrivals_next_gap(struct arrivals *arrivals, uint64_t now);

#ifdef __cplusplus
}
#endif

#endif
