/* A CPU as a process of the kernel: it runs a quantum ahead, then waits for the kernel. */
#ifndef DEMO_CORE_H
#define DEMO_CORE_H

#include "platform/cpu.h"
#include "platform/keeper.h"

#include <stdalign.h>

/* What different threads write is kept this far apart. */
#define HOST_LINES 128

/* An interrupt is late if the CPU has already executed an instruction that should have seen it.
 * Its latency is the time that those instructions took. */
struct lateness {
    uint64_t interrupts;
    uint64_t late;
    uint64_t late_from_cores;
    uint64_t total_latency;
    uint64_t worst_latency;
};

/* For an interrupt at `when`, and a CPU that has run until `cpu_time`. Returns whether it is late.
 */
bool lateness_note(struct lateness *lateness, uint64_t cpu_time, uint64_t when);

struct core {
    alignas(HOST_LINES) struct cpu cpu;
    alignas(HOST_LINES) struct kernel *kernel;
    const struct keeper *keeper;
    struct event resume;
    struct lateness *lateness;
    bool is_due; /* in the pool's round */
};

/* Call it after the devices exist, so that within an instant they come first. */
void core_init(struct core *core, struct kernel *kernel, const struct keeper *keeper,
               const struct bus *bus, struct lateness *lateness);

/* For the keeper's `has_pool`. Returns false after a message. */
bool cores_start_pool(struct core *cores, unsigned count, unsigned threads);

/* Raises a line at the kernel's time. */
void core_raise(struct core *core, unsigned line);
void core_lower(struct core *core, unsigned line);

#endif
