/* The processor time that a thread uses. Asking the kernel is a system call, so the time stamp
 * counter measures, and the kernel is asked only if the thread may have been off its core. */
#ifndef NATIVE_STOPWATCH_H
#define NATIVE_STOPWATCH_H

#include "native/world/world.h"

#define UNBROKEN (30 * SF_US) /* a gap that is taken to hold no switch to another thread */

struct stopwatch {
    uint64_t start; /* in cycles, as are the next two */
    uint64_t seen;  /* it was on its core from `start` until then */
    uint64_t anchor;
    uint64_t anchor_cpu;
};

static inline uint64_t cycles_now(void)
{
    return __builtin_ia32_rdtsc();
}

static inline uint64_t cycles_to_ns(uint64_t cycles)
{
    return (uint64_t)(__extension__((unsigned __int128)cycles * world->ns_per_cycle) >> 32);
}

static inline uint64_t ns_to_cycles(uint64_t nanoseconds)
{
    return (sf_min(nanoseconds, SF_SECOND) << 32) / world->ns_per_cycle;
}

/* Since it was started. */
uint64_t stopwatch_read(struct stopwatch *watch);

void stopwatch_start(struct stopwatch *watch);

/* The thread has slept, however briefly, or is a new one. */
static inline void stopwatch_break(struct stopwatch *watch)
{
    watch->seen = 0;
}

#endif
