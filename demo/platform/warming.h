/* The part of the detailed gear that the warming gear keeps up too: caches and branch predictor.
 * It is inline because it runs for every instruction of a sampled run. */
#ifndef DEMO_WARMING_H
#define DEMO_WARMING_H

#include "firmware/memory_map.h"
#include "platform/instruction.h"
#include "platform/timing.h"

#define LINE_SHIFT 5

static inline bool touch(uint32_t set[CACHE_WAYS], uint32_t line)
{
    if (set[0] == line)
        return true;
    uint32_t displaced = line;
    for (unsigned way = 0; way < CACHE_WAYS; way++) {
        const uint32_t found = set[way];
        set[way] = displaced;
        if (found == line)
            return true;
        displaced = found;
    }
    return false;
}

static inline enum level look_up(struct timing *timing, uint32_t first[L1_SETS][CACHE_WAYS],
                                 uint32_t line)
{
    if (touch(first[line % L1_SETS], line))
        return IN_L1;
    return touch(timing->second_cache[line % L2_SETS], line) ? IN_L2 : IN_MEMORY;
}

/* gshare, with two-bit counters. Returns whether it was wrong. */
static inline bool predict(struct timing *timing, uint32_t pc, bool taken)
{
    uint8_t *const counter = &timing->predictor[((pc >> 2) ^ timing->history) % PREDICTOR_ENTRIES];
    const bool predicted = *counter >= 2;
    *counter = (uint8_t)(*counter + (taken && *counter < 3) - (!taken && *counter > 0));
    timing->history = timing->history << 1 | taken;
    return predicted != taken;
}

static inline __attribute__((always_inline)) struct lookups warm(struct timing *timing,
                                                                 struct executed instruction)
{
    struct lookups lookups = {IN_L1, IN_L1, false, false};
    const uint32_t word = instruction.word;
    const uint32_t opcode = opcode_of(word);
    if (instruction.pc >> LINE_SHIFT != timing->fetched_line) {
        timing->fetched_line = instruction.pc >> LINE_SHIFT;
        lookups.fetch = look_up(timing, timing->instruction_cache, timing->fetched_line);
    }
    if (opcode == OP_LOAD || opcode == OP_STORE) {
        const uint32_t address =
            instruction.base + (opcode == OP_LOAD ? immediate_i(word) : immediate_s(word));
        lookups.is_device = address < RAM_BASE;
        if (!lookups.is_device)
            lookups.data = look_up(timing, timing->data_cache, address >> LINE_SHIFT);
    } else if (opcode == OP_BRANCH) {
        lookups.mispredicted =
            predict(timing, instruction.pc, instruction.next_pc != instruction.pc + 4);
    }
    return lookups;
}

static inline __attribute__((always_inline)) void observe(struct timing *timing,
                                                          struct executed instruction)
{
    const struct lookups lookups = warm(timing, instruction);
    if (timing->gear == GEAR_DETAILED)
        timing_count(timing, instruction, lookups);
}

#endif
