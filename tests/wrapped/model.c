#include "model.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef FIRST_TICK
#define FIRST_TICK 0
#endif

int model_pending;
uint64_t model_raised_at;
static uint64_t now = FIRST_TICK;
static uint64_t state;
static uint64_t next_interrupt = FIRST_TICK + 1234;
static volatile uint64_t quantum = 500;

__attribute__((noinline)) uint64_t model_run(void *cpu, uint64_t ticks)
{
    if (model_pending)
        printf("%s line %d at %" PRIu64 ": %" PRIx64 "\n", cpu ? (char *)cpu : "cpu", model_pending,
               now, state + model_raised_at);
    model_pending = 0;
    for (uint64_t i = 0; i < ticks; i++)
        state = state * 31 + ++now;
    return ticks;
}

__attribute__((noinline)) void model_catch_up(void)
{
    for (; next_interrupt < now; next_interrupt += 3000 + next_interrupt % 1777)
        model_raise(1 + (int)(next_interrupt % 7), next_interrupt);
}

__attribute__((noinline)) double model_step(double gain, int tag, uint64_t ticks, float bias)
{
    if (gain != 2.5 || tag != 7 || bias != 0.25F)
        abort();
    model_run(NULL, ticks);
    model_catch_up();
    return gain * (double)now + bias;
}

__attribute__((noinline)) long model_step_far(long a, long b, long c, long d, long e, long f,
                                              long g, uint64_t ticks, long i)
{
    if (a != 1 || b != 2 || c != 3 || d != 4 || e != 5 || f != 6 || g != 7 || i != 9)
        abort();
    model_run(NULL, ticks);
    model_catch_up();
    return (long)now;
}

__attribute__((noinline)) void model_run_until(uint64_t end)
{
    model_run(NULL, end - now);
    model_catch_up();
}

__attribute__((noinline)) uint64_t model_quantum(void)
{
    return quantum;
}

#ifndef WITHOUT_RAISE
#ifndef INLINE_RAISE
__attribute__((noinline))
#endif
void model_raise(int line, uint64_t when)
{
    model_pending = line;
    model_raised_at = when;
}
#endif

#ifdef EARLY
/* Simulates before main(), and before most preloaded libraries have been set up. */
__attribute__((constructor)) static void boot(void)
{
    for (int i = 0; i < 10; i++)
        model_step(2.5, 7, 500, 0.25F);
}
#endif
