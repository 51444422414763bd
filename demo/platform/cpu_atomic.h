/* The A extension. A reservation holds while the word has the value that was loaded. */
#ifndef DEMO_CPU_ATOMIC_H
#define DEMO_CPU_ATOMIC_H

#include "platform/cpu_state.h"

bool cpu_atomic_is_valid(uint32_t word);
bool cpu_atomic_is_load(uint32_t word);

/* For an aligned address in memory. Returns the result for the register. */
uint32_t cpu_atomic_execute(struct cpu *cpu, uint32_t word, uint32_t address);

#endif
