/* An RV32IMA interpreter with Zicsr, machine mode only. */
#ifndef DEMO_CPU_H
#define DEMO_CPU_H

#include "platform/cpu_state.h"

/* Executes the instructions that begin before `until`, or fewer if the CPU stops running. */
void cpu_run(struct cpu *cpu, uint64_t until);

/* Mixes its registers and the PCs at which it was interrupted into `hash`. */
uint64_t cpu_hash(const struct cpu *cpu, uint64_t hash);

#endif
