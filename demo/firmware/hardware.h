/* What both firmwares need of the platform. */
#ifndef HARDWARE_H
#define HARDWARE_H

#include "memory_map.h"

#include <stdint.h>

#define MSTATUS_MIE 8U
#define READ_CSR(name)                                                                             \
    __extension__({                                                                                \
        uint32_t value;                                                                            \
        __asm__ volatile("csrr %0, " name : "=r"(value));                                          \
        value;                                                                                     \
    })

static inline volatile uint32_t *reg(uint32_t base, uint32_t offset)
{
    return (volatile uint32_t *)(uintptr_t)(base + offset);
}

static inline uint32_t next_random(uint32_t state)
{
    return state * 1664525U + 1013904223U;
}

#endif
