/* A CPU as a process of the kernel: it runs a quantum ahead, then waits for the kernel. */
#ifndef DEMO_CORE_H
#define DEMO_CORE_H

#include "platform/cpu.h"
#include "platform/keeper.h"

/* An interrupt is late if the CPU has already executed an instruction that should have seen it.
 * Its latency is the time that those instructions took. */
struct lateness {
    uint64_t interrupts;
    uint64_t late;
    uint64_t late_from_cores;
    uint64_t total_latency;
    uint64_t worst_latency;
};

struct core {
    struct cpu cpu;
    struct kernel *kernel;
    const struct keeper *keeper;
    struct event resume;
    struct lateness *lateness;
};

/* Call it after the devices exist, so that within an instant they come first. */
void core_init(struct core *core, struct kernel *kernel, const struct keeper *keeper,
               const struct bus *bus, struct lateness *lateness);

/* Raises a line at the kernel's time. */
void core_raise(struct core *core, unsigned line);
void core_lower(struct core *core, unsigned line);

#endif
