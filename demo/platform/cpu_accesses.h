/* How a core tells specfork of its stores. Fetches from the firmware's code are not reported, which
 * would cost as much as the instructions. A store to it is an event instead. */
#ifndef DEMO_CPU_ACCESSES_H
#define DEMO_CPU_ACCESSES_H

#include "platform/cpu_state.h"

static inline __attribute__((always_inline)) void
cpu_report_store(const struct cpu *cpu, uint32_t address, uint32_t size, uint64_t when)
{
    specfork_write(cpu->accesses, address, size, when);
    const struct code *const code = &cpu->bus->code;
    if (__builtin_expect(address + size - 1 - code->base < code->size + size - 1, 0))
        specfork_event(when);
}

#endif
