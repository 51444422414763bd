/* A RISC-V core on Unicorn's JIT, as a shared library that knows nothing of specfork. */
#ifndef EXAMPLE_MACHINE_H
#define EXAMPLE_MACHINE_H

#include <stdint.h>

struct machine;

struct machine *machine_create(void);

/* Executes `count` instructions, and returns how many that were. */
uint64_t machine_run(struct machine *machine, uint64_t count);

/* The line rose at instruction `when`. The core takes the interrupt when it next runs. */
void machine_interrupt(struct machine *machine, uint64_t when);

#endif
