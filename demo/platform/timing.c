#include "platform/timing.h"

#include "platform/instruction.h"

#define PAUSE 0x0100000fU
#define LONGEST_SPIN_LOOP 8

/* In cycles. */
enum {
    L1_HIT = 2,
    L2_HIT = 12,
    MEMORY = 80,
    MEMORY_BUSY = 20,
    DEVICE = 30
};
enum {
    MULTIPLY = 3,
    DIVIDE = 20,
    REDIRECT = 1,
    MISPREDICT = 5,
    SERIALISE = 4
};

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Accesses to memory take turns. */
static uint64_t finish_access(struct timing *timing, enum level level, uint64_t cycle)
{
    if (level != IN_MEMORY)
        return cycle + (level == IN_L1 ? L1_HIT : L2_HIT);
    const uint64_t start = later(cycle, timing->memory_free);
    timing->memory_free = start + MEMORY_BUSY;
    return start + MEMORY;
}

static uint64_t operands_ready(const struct timing *timing, uint32_t word)
{
    const uint32_t opcode = opcode_of(word);
    if (opcode == OP_LUI || opcode == OP_AUIPC || opcode == OP_JAL)
        return 0;
    const bool has_second = opcode == OP_REGISTER || opcode == OP_STORE || opcode == OP_BRANCH;
    return later(timing->register_ready[rs1_of(word)],
                 timing->register_ready[has_second ? rs2_of(word) : 0]);
}

/* Returns the cycle in which the instruction leaves the issue stage. */
static uint64_t issue(struct timing *timing, uint32_t word, struct lookups lookups, uint64_t cycle)
{
    const uint32_t opcode = opcode_of(word);
    uint64_t ready = cycle + 1;
    if (lookups.is_device || opcode == OP_SYSTEM) {
        ready = cycle += lookups.is_device ? DEVICE : SERIALISE;
    } else if (opcode == OP_LOAD) {
        ready = finish_access(timing, lookups.data, cycle);
    } else if (opcode == OP_STORE) {
        uint64_t *const oldest = &timing->store_done[timing->stores++ % STORE_BUFFER_ENTRIES];
        cycle = later(cycle, *oldest);
        *oldest = finish_access(timing, lookups.data, cycle);
    } else if (opcode == OP_REGISTER && word >> 25 == 1 && funct3_of(word) >= 4) {
        cycle = later(cycle, timing->divider_free);
        ready = timing->divider_free = cycle + DIVIDE;
    } else if (opcode == OP_REGISTER && word >> 25 == 1) {
        ready = cycle + MULTIPLY;
    }
    if (opcode != OP_STORE && opcode != OP_BRANCH && rd_of(word) != 0)
        timing->register_ready[rd_of(word)] = ready;
    return cycle;
}

void timing_count(struct timing *timing, struct executed instruction, struct lookups lookups)
{
    struct timing_counts *const counts = &timing->counts;
    uint64_t cycle = counts->cycles + 1;
    if (lookups.fetch != IN_L1)
        cycle = finish_access(timing, lookups.fetch, cycle);
    cycle = issue(timing, instruction.word, lookups,
                  later(cycle, operands_ready(timing, instruction.word)));
    if (lookups.mispredicted || opcode_of(instruction.word) == OP_JALR)
        cycle += MISPREDICT;
    else if (instruction.next_pc != instruction.pc + 4)
        cycle += REDIRECT;
    counts->cycles = cycle;
    counts->instructions++;

    if (instruction.word == PAUSE) {
        const uint64_t loop = counts->instructions - timing->last_pause;
        counts->spinning += loop <= LONGEST_SPIN_LOOP ? loop : 1;
        timing->last_pause = counts->instructions;
    }
}
