/* The detailed gear: an in-order pipeline with caches and a branch predictor. It counts the cycles
 * that the executed instructions would take, and does not change what is executed. */
#ifndef DEMO_TIMING_H
#define DEMO_TIMING_H

#include <stdbool.h>
#include <stdint.h>

#define CACHE_WAYS 4
#define L1_SETS 64   /* 8 KiB in lines of 32 bytes */
#define L2_SETS 1024 /* 128 KiB */
#define PREDICTOR_ENTRIES 4096
#define STORE_BUFFER_ENTRIES 4

enum gear {
    GEAR_WARMING, /* keeps caches and predictor up to date, and counts nothing */
    GEAR_DETAILED,
};

struct executed {
    uint32_t pc;
    uint32_t word;
    uint32_t base; /* rs1 before it */
    uint32_t next_pc;
};

struct timing_counts {
    uint64_t cycles;
    uint64_t instructions;
    uint64_t spinning; /* instructions in a short loop with a PAUSE */
};

struct timing {
    enum gear gear;
    struct timing_counts counts;

    /* State that lasts, and so must be kept warm. A set's lines go from newest to oldest. */
    uint32_t instruction_cache[L1_SETS][CACHE_WAYS];
    uint32_t data_cache[L1_SETS][CACHE_WAYS];
    uint32_t second_cache[L2_SETS][CACHE_WAYS];
    uint8_t predictor[PREDICTOR_ENTRIES];
    uint32_t history;
    uint32_t fetched_line;

    /* State that a short warm-up rebuilds. All are cycle numbers, but the last two. */
    uint64_t register_ready[32];
    uint64_t divider_free;
    uint64_t memory_free;
    uint64_t store_done[STORE_BUFFER_ENTRIES];
    uint64_t stores;
    uint64_t last_pause; /* in instructions */
};

enum level {
    IN_L1,
    IN_L2,
    IN_MEMORY
};

/* What the long-lived state made of an instruction. */
struct lookups {
    enum level fetch;
    enum level data;
    bool is_device;
    bool mispredicted;
};

void timing_count(struct timing *timing, struct executed instruction, struct lookups lookups);

#endif
