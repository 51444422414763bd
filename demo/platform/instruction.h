/* The encoding of RV32 instructions. */
#ifndef DEMO_INSTRUCTION_H
#define DEMO_INSTRUCTION_H

#include <stdint.h>

enum opcode {
    OP_LOAD = 0x03,
    OP_FENCE = 0x0f,
    OP_IMMEDIATE = 0x13,
    OP_AUIPC = 0x17,
    OP_STORE = 0x23,
    OP_ATOMIC = 0x2f,
    OP_REGISTER = 0x33,
    OP_LUI = 0x37,
    OP_BRANCH = 0x63,
    OP_JALR = 0x67,
    OP_JAL = 0x6f,
    OP_SYSTEM = 0x73,
};

/* The fields of an instruction. */
static inline uint32_t opcode_of(uint32_t word)
{
    return word & 0x7f;
}

static inline uint32_t rd_of(uint32_t word)
{
    return (word >> 7) & 31;
}

static inline uint32_t funct3_of(uint32_t word)
{
    return (word >> 12) & 7;
}

static inline uint32_t rs1_of(uint32_t word)
{
    return (word >> 15) & 31;
}

static inline uint32_t rs2_of(uint32_t word)
{
    return (word >> 20) & 31;
}

static inline uint32_t immediate_i(uint32_t word)
{
    return (uint32_t)((int32_t)word >> 20);
}

static inline uint32_t immediate_s(uint32_t word)
{
    return (immediate_i(word) & ~31U) | rd_of(word);
}

static inline uint32_t immediate_b(uint32_t word)
{
    return (immediate_s(word) & ~0x801U) | ((word << 4) & 0x800);
}

static inline uint32_t immediate_j(uint32_t word)
{
    return (immediate_i(word) & 0xfff007feU) | (word & 0xff000) | ((word >> 9) & 0x800);
}

#endif
