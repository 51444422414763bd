/* A CPU and a timer, from which loops.c builds its main loops. */
#ifndef TESTS_LOOP_MACHINE_H
#define TESTS_LOOP_MACHINE_H

#include "hooked.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

#define INLINE static inline __attribute__((always_inline))

#define END 400000
#define FIRST_DUE 12345
#define PERIOD 70001

struct cpu {
    uint64_t cycles;
    uint64_t hash;
    struct {
        unsigned enabled : 3;
        unsigned pending : 1;
    } irq;
};

static struct cpu cpus[2];
static struct cpu *const cpu = cpus;
static uint64_t due = FIRST_DUE;

INLINE uint64_t least(uint64_t one, uint64_t other)
{
    return one < other ? one : other;
}

HOOKED void raise_irq(struct cpu *target)
{
    target->irq.pending = 1;
}

INLINE void take_irq(struct cpu *core)
{
    if (core->irq.pending)
        printf("cpu %d at %" PRIu64 ": %" PRIx64 "\n", core != cpus, core->cycles, core->hash);
    core->irq.pending = 0;
}

INLINE void execute(struct cpu *core, uint64_t cycles)
{
    core->hash = core->hash * 31 + core->cycles;
    core->cycles += cycles;
}

INLINE void run_exactly(struct cpu *core, uint64_t cycles)
{
    take_irq(core);
    for (uint64_t i = 0; i < cycles; i++)
        execute(core, 1);
}

/* In instructions of 2 to 9 cycles. Returns how far it ran. */
INLINE int run_at_least(struct cpu *core, int cycles)
{
    const uint64_t start = core->cycles;
    take_irq(core);
    while ((int)(core->cycles - start) < cycles)
        execute(core, 2 + core->hash / 32 % 8);
    return (int)(core->cycles - start);
}

INLINE bool is_due(uint64_t now)
{
    const bool fires = now > due;
    due += fires ? PERIOD : 0;
    return fires;
}

INLINE void poll_timer(uint64_t now)
{
    if (is_due(now))
        raise_irq(cpu);
}

#endif
