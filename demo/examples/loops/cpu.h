/* The CPU of these examples. Each takes its quantum as an argument, and is coupled at 1. */
#ifndef EXAMPLES_CPU_H
#define EXAMPLES_CPU_H

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define END 1000000

struct cpu {
    uint64_t hash;
    uint64_t work_left; /* it falls asleep when this runs out; 0 is for ever */
    bool is_asleep;
    bool irq;
};

/* Returns the cycles that it has run: all of them, unless it falls asleep. */
static inline uint64_t cpu_run(struct cpu *cpu, uint64_t now, uint64_t cycles)
{
    if (cpu->irq)
        printf("interrupt at %" PRIu64 ", state %016" PRIx64 "\n", now, cpu->hash);
    cpu->irq = false;
    uint64_t ran = 0;
    for (; ran < cycles && !cpu->is_asleep; ran++) {
        cpu->hash = cpu->hash * 6364136223846793005U + now + ran;
        cpu->is_asleep = cpu->work_left > 0 && --cpu->work_left == 0;
    }
    return ran;
}

static inline uint64_t read_quantum(int argc, char *const *argv)
{
    return argc > 1 ? strtoull(argv[1], NULL, 10) : 1000;
}

#endif
