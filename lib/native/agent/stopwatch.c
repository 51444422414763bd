#include "native/agent/stopwatch.h"

/* The counter's rate is not known exactly, so the two clocks drift apart. */
#define OLDEST_ANCHOR SF_MS

/* Returns for how long the thread was off its core since the last time. Noise can make it less
 * than 0. */
static int64_t cast_anchor(struct stopwatch *watch, uint64_t cycles)
{
    const uint64_t cpu = real_clock(CLOCK_THREAD_CPUTIME_ID);
    const uint64_t absent = cycles_to_ns(sf_sub(cycles, watch->anchor)) - (cpu - watch->anchor_cpu);
    watch->anchor = cycles;
    watch->anchor_cpu = cpu;
    return (int64_t)absent;
}

static bool is_broken(const struct stopwatch *watch, uint64_t cycles)
{
    return cycles_to_ns(cycles - watch->seen) > UNBROKEN;
}

uint64_t stopwatch_read(struct stopwatch *watch)
{
    const uint64_t cycles = cycles_now();
    int64_t used = (int64_t)cycles_to_ns(sf_sub(cycles, watch->start));
    if (is_broken(watch, cycles))
        used -= cast_anchor(watch, cycles);
    watch->seen = cycles;
    return used > 0 ? (uint64_t)used : 0;
}

void stopwatch_start(struct stopwatch *watch)
{
    const uint64_t cycles = cycles_now();
    if (is_broken(watch, cycles) || cycles_to_ns(cycles - watch->anchor) > OLDEST_ANCHOR)
        (void)cast_anchor(watch, cycles);
    watch->start = watch->seen = cycles_now();
}
