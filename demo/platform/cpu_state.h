/* The registers of an RV32IMA hart in machine mode. Every instruction takes 10 ns. */
#ifndef DEMO_CPU_STATE_H
#define DEMO_CPU_STATE_H

#include "platform/bus.h"
#include "platform/timing.h"

#include <specfork-accel.h>
#include <specfork-memory.h>

#define CPU_INSTRUCTION_NS 10

enum cpu_state {
    CPU_RUNNING,
    CPU_WAITING, /* in WFI */
    CPU_HALTED,  /* by a device, or by a trap with no handler in memory */
};

enum cpu_exception {
    MISALIGNED_FETCH = 0,
    FETCH_FAULT = 1,
    ILLEGAL_INSTRUCTION = 2,
    BREAKPOINT = 3,
    MISALIGNED_LOAD = 4,
    LOAD_FAULT = 5,
    MISALIGNED_STORE = 6,
    STORE_FAULT = 7,
    ENVIRONMENT_CALL = 11,
};

struct cpu {
    uint32_t x[32];
    uint32_t pc;
    uint32_t mstatus, mie, mip, mtvec, mepc, mcause, mtval, mscratch, mhartid;
    uint32_t reserved_address; /* or 0 */
    uint32_t reserved_value;
    enum cpu_state state;
    bool trapped_without_handler;
    uint64_t time;     /* at which the next instruction begins */
    uint64_t loop_end; /* the fast loop does not keep `time` up to date, but counts down to this */
    uint64_t instructions;
    uint64_t cycle_offset, instret_offset; /* of these counters, as the firmware can write them */
    uint64_t interrupted_pc_hash;
    const struct bus *bus;
    struct specfork_core *accesses; /* NULL if they are not reported */
    struct timing *timing;          /* NULL in the fast gear */
    struct specfork_accel *accel;   /* whose buffers it must not touch unawares, or NULL */
};

#endif
