/* The interpreter's rare cases: traps, interrupts, control registers and device accesses. */
#ifndef DEMO_CPU_SYSTEM_H
#define DEMO_CPU_SYSTEM_H

#include "platform/cpu_state.h"

/* Enters the handler of the most urgent interrupt, if one is pending and enabled. */
void cpu_take_interrupt(struct cpu *cpu);

/* Executes the instruction at the PC, which the fast loop has declined. */
void cpu_step_slowly(struct cpu *cpu);

#endif
