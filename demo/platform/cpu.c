/* The fast loop: everything that touches only registers and memory. */
#include "platform/cpu.h"

#include "platform/cpu_system.h"
#include "platform/mix.h"
#include "platform/warming.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

struct memory {
    uint8_t *ram;
    uint32_t size;
    const struct cpu *reporter; /* NULL if accesses are not reported */
    uint64_t left;              /* instructions, with this one */
    bool heeds_accel;
    const struct specfork_accel *accel;
};

/* Few accesses need it. The empty statement keeps the compiler from counting it up in the loop. */
INLINE uint64_t time_of(struct memory memory)
{
    __asm__("" : "+r"(memory.left));
    return memory.reporter->loop_end - memory.left * CPU_INSTRUCTION_NS;
}

INLINE void report_store(struct memory memory, uint32_t address, uint32_t size)
{
    if (code_overlaps(memory.reporter->bus->code, address, size))
        specfork_event(time_of(memory));
    else
        specfork_write(memory.reporter->accesses, address, size, time_of(memory));
}

/* Each helper returns false for what the fast loop does not do. */

INLINE bool compute(uint32_t funct3, bool alternate, uint32_t a, uint32_t b, uint32_t *result)
{
    switch (funct3) {
    case 0: *result = alternate ? a - b : a + b; return true;
    case 1: *result = a << (b & 31); break;
    case 2: *result = (int32_t)a < (int32_t)b; break;
    case 3: *result = a < b; break;
    case 4: *result = a ^ b; break;
    case 5: *result = alternate ? (uint32_t)((int32_t)a >> (b & 31)) : a >> (b & 31); return true;
    case 6: *result = a | b; break;
    default: *result = a & b; break;
    }
    return !alternate;
}

/* In 64 bits, the one signed division that overflows gives what the specification asks for. */
INLINE uint32_t multiply_or_divide(uint32_t funct3, uint32_t a, uint32_t b)
{
    const int64_t signed_a = (int32_t)a;
    const int64_t signed_b = (int32_t)b;
    switch (funct3) {
    case 0: return a * b;
    case 1: return (uint32_t)((signed_a * signed_b) >> 32);
    case 2: return (uint32_t)((signed_a * (int64_t)b) >> 32);
    case 3: return (uint32_t)(((uint64_t)a * b) >> 32);
    case 4: return b ? (uint32_t)(signed_a / signed_b) : UINT32_MAX;
    case 5: return b ? a / b : UINT32_MAX;
    case 6: return b ? (uint32_t)(signed_a % signed_b) : a;
    default: return b ? a % b : a;
    }
}

INLINE bool compute_register(uint32_t word, uint32_t funct3, uint32_t a, uint32_t b,
                             uint32_t *result)
{
    const uint32_t funct7 = word >> 25;
    if (funct7 != 1)
        return !(funct7 & ~0x20U) && compute(funct3, funct7, a, b, result);
    *result = multiply_or_divide(funct3, a, b);
    return true;
}

INLINE bool compute_immediate(uint32_t word, uint32_t funct3, uint32_t a, uint32_t *result)
{
    if (funct3 == 0) {
        *result = a + immediate_i(word);
        return true;
    }
    const uint32_t funct7 = (funct3 & 3) == 1 ? word >> 25 : 0;
    return !(funct7 & ~0x20U) && compute(funct3, funct7, a, immediate_i(word), result);
}

INLINE bool compare(uint32_t funct3, uint32_t a, uint32_t b, bool *taken)
{
    switch (funct3) {
    case 0: *taken = a == b; return true;
    case 1: *taken = a != b; return true;
    case 4: *taken = (int32_t)a < (int32_t)b; return true;
    case 5: *taken = (int32_t)a >= (int32_t)b; return true;
    case 6: *taken = a < b; return true;
    case 7: *taken = a >= b; return true;
    default: return false;
    }
}

INLINE bool is_plain_memory(uint32_t offset, uint32_t funct3, struct memory memory)
{
    const uint32_t size = 1U << (funct3 & 3);
    return (uint64_t)offset + size <= memory.size &&
           !(memory.heeds_accel &&
             __builtin_expect(specfork_accel_is_watched(memory.accel, offset + RAM_BASE, size), 0));
}

INLINE bool load(const uint8_t *from, uint32_t funct3, uint32_t *result)
{
    uint16_t half;
    switch (funct3) {
    case 0: *result = (uint32_t)(int8_t)*from; return true;
    case 1:
        memcpy(&half, from, 2);
        *result = (uint32_t)(int16_t)half;
        return true;
    case 2: memcpy(result, from, 4); return true;
    case 4: *result = *from; return true;
    case 5:
        memcpy(&half, from, 2);
        *result = half;
        return true;
    default: return false;
    }
}

INLINE bool store(uint8_t *to, uint32_t funct3, uint32_t value)
{
    switch (funct3) {
    case 0: memcpy(to, &value, 1); return true;
    case 1: memcpy(to, &value, 2); return true;
    case 2: memcpy(to, &value, 4); return true;
    default: return false;
    }
}

INLINE bool jump(uint32_t *pc, uint32_t target)
{
    if (target & 3)
        return false;
    *pc = target;
    return true;
}

INLINE void complete(uint32_t word, uint32_t result, uint32_t *x, uint32_t *pc, uint32_t next)
{
    x[rd_of(word)] = result;
    x[0] = 0;
    *pc = next;
}

/* Changes nothing if it returns false. */
INLINE bool execute(uint32_t word, uint32_t opcode, uint32_t funct3, uint32_t *x, uint32_t *pc,
                    struct memory memory)
{
    const uint32_t a = x[rs1_of(word)];
    uint32_t next = *pc + 4;
    uint32_t result = next;
    uint32_t offset;
    bool done;
    switch (opcode) {
    case OP_IMMEDIATE: done = compute_immediate(word, funct3, a, &result); break;
    case OP_REGISTER: done = compute_register(word, funct3, a, x[rs2_of(word)], &result); break;
    case OP_LOAD:
        offset = a + immediate_i(word) - RAM_BASE;
        if (!is_plain_memory(offset, funct3, memory) || !load(memory.ram + offset, funct3, &result))
            return false;
        complete(word, result, x, pc, next);
        if (memory.reporter)
            specfork_read(memory.reporter->accesses, offset + RAM_BASE, 1U << (funct3 & 3),
                          time_of(memory));
        return true;
    case OP_STORE:
        offset = a + immediate_s(word) - RAM_BASE;
        if (!is_plain_memory(offset, funct3, memory) ||
            !store(memory.ram + offset, funct3, x[rs2_of(word)]))
            return false;
        *pc = next;
        if (memory.reporter)
            report_store(memory, offset + RAM_BASE, 1U << funct3);
        return true;
    case OP_BRANCH:
        if (!compare(funct3, a, x[rs2_of(word)], &done))
            return false;
        if (__builtin_expect(done, 1))
            return jump(pc, *pc + immediate_b(word));
        *pc = next;
        return true;
    case OP_LUI:
        result = word & 0xfffff000U;
        done = true;
        break;
    case OP_AUIPC:
        result = *pc + (word & 0xfffff000U);
        done = true;
        break;
    case OP_JAL: done = jump(&next, *pc + immediate_j(word)); break;
    case OP_JALR: done = funct3 == 0 && jump(&next, (a + immediate_i(word)) & ~1U); break;
    default: return false;
    }
    if (done)
        complete(word, result, x, pc, next);
    return done;
}

#define KEY(opcode, funct3) ((funct3) << 5 | (opcode) >> 2) /* dense enough for a table */
#define CASE(opcode, funct3)                                                                       \
    case KEY(opcode, funct3):                                                                      \
        return execute(word, opcode, funct3, x, pc, memory)
#define CASES(opcode)                                                                              \
    CASE(opcode, 0);                                                                               \
    CASE(opcode, 1);                                                                               \
    CASE(opcode, 2);                                                                               \
    CASE(opcode, 3);                                                                               \
    CASE(opcode, 4);                                                                               \
    CASE(opcode, 5);                                                                               \
    CASE(opcode, 6);                                                                               \
    CASE(opcode, 7)

/* One jump to a copy of execute() in which the compiler has folded both fields. */
INLINE bool dispatch(uint32_t word, uint32_t *x, uint32_t *pc, struct memory memory)
{
    if ((word & 3) != 3)
        return false;
    switch (KEY(opcode_of(word), funct3_of(word))) {
        CASES(OP_IMMEDIATE);
        CASES(OP_REGISTER);
        CASES(OP_LOAD);
        CASES(OP_STORE);
        CASES(OP_BRANCH);
        CASES(OP_LUI);
        CASES(OP_AUIPC);
        CASES(OP_JAL);
        CASE(OP_JALR, 0);
    default: return false;
    }
}

static uint32_t fetch(const uint8_t *text, uint32_t offset)
{
    uint32_t word;
    memcpy(&word, text + offset, sizeof word);
    return word;
}

static void retire(struct cpu *cpu, uint64_t instructions)
{
    cpu->instructions += instructions;
    cpu->time += instructions * CPU_INSTRUCTION_NS;
}

/* Runs up to `budget` instructions of `code`, and returns how many. */
INLINE uint64_t run_loop(struct cpu *cpu, uint64_t budget, struct code code, struct timing *timing,
                         bool reports, bool heeds_accel)
{
    struct memory memory = {cpu->bus->ram, cpu->bus->ram_size, reports ? cpu : NULL,
                            budget,        heeds_accel,        cpu->accel};
    const uint8_t *const text = memory.ram + (code.base - RAM_BASE);
    const uint32_t size = (uint32_t)(code.end - code.base);
    uint32_t pc = cpu->pc;
    for (; memory.left > 0 && pc - code.base < size; memory.left--) {
        const uint32_t word = fetch(text, pc - code.base);
        const struct executed before = {pc, word, cpu->x[rs1_of(word)], 0};
        if (!dispatch(word, cpu->x, &pc, memory))
            break;
        if (timing)
            observe(timing, (struct executed){before.pc, word, before.base, pc});
    }
    cpu->pc = pc;
    return budget - memory.left;
}

/* Copies of the loop, so that none pays for what it does not do. */
INLINE uint64_t run_copy(struct cpu *cpu, uint64_t budget, struct code code, bool reports)
{
    const uint64_t done = cpu->timing ? run_loop(cpu, budget, code, cpu->timing, reports, false)
                                      : run_loop(cpu, budget, code, NULL, reports, false);
    retire(cpu, done);
    return done;
}

/* Returns false if it has stopped at an instruction that it cannot execute. */
INLINE bool run_fast(struct cpu *cpu, uint64_t budget, bool reports)
{
    const struct code all = {RAM_BASE, (uint64_t)RAM_BASE + cpu->bus->ram_size};
    if (!reports)
        return run_copy(cpu, budget, all, false) == budget;
    struct code code = cpu->bus->code;
    if (!code_overlaps(code, cpu->pc, 1) && code_overlaps(all, cpu->pc, 1)) {
        specfork_read(cpu->accesses, cpu->pc, sizeof cpu->pc, cpu->time);
        code = all;
        budget = 1;
    }
    cpu->loop_end = cpu->time + budget * CPU_INSTRUCTION_NS;
    return run_copy(cpu, budget, code, true) > 0;
}

static void step_slowly(struct cpu *cpu)
{
    const uint32_t pc = cpu->pc;
    const uint32_t word =
        pc - RAM_BASE < cpu->bus->ram_size ? fetch(cpu->bus->ram, pc - RAM_BASE) : 0;
    const uint32_t base = cpu->x[rs1_of(word)];
    cpu_step_slowly(cpu);
    if (cpu->timing)
        observe(cpu->timing, (struct executed){pc, word, base, cpu->pc});
}

static bool is_accel_busy(const struct cpu *cpu)
{
    return cpu->accel && specfork_accel_next(cpu->accel) != SPECFORK_NEVER;
}

/* Only a slow step can change which interrupts are due, or start an accelerator, so those are
 * checked after such steps alone. */
INLINE void run_until(struct cpu *cpu, uint64_t until, bool reports)
{
    while (cpu->time < until && cpu->state == CPU_RUNNING) {
        if (cpu->mip & cpu->mie)
            cpu_take_interrupt(cpu);
        if (!run_fast(cpu, (until - cpu->time - 1) / CPU_INSTRUCTION_NS + 1, reports) &&
            cpu->state == CPU_RUNNING) {
            step_slowly(cpu);
            retire(cpu, 1);
            if (is_accel_busy(cpu))
                return;
        }
    }
}

/* Where a loop begins in its cache line makes a fifth of its speed, so that is not left to the
 * linker. */
__attribute__((noinline, aligned(64))) static void run_reporting(struct cpu *cpu, uint64_t until)
{
    run_until(cpu, until, true);
}

__attribute__((noinline, aligned(64))) static void run_plainly(struct cpu *cpu, uint64_t until)
{
    run_until(cpu, until, false);
}

/* Before whatever the fast loop declines, the accelerators catch up. */
__attribute__((noinline, aligned(64))) static void run_heeding(struct cpu *cpu, uint64_t until)
{
    const struct code all = {RAM_BASE, (uint64_t)RAM_BASE + cpu->bus->ram_size};
    if (cpu->mip & cpu->mie)
        cpu_take_interrupt(cpu);
    const uint64_t budget = (until - cpu->time - 1) / CPU_INSTRUCTION_NS + 1;
    retire(cpu, run_loop(cpu, budget, all, NULL, false, true));
    if (cpu->time < until) {
        (void)specfork_accel_advance(cpu->accel, cpu->time);
        run_plainly(cpu, cpu->time + 1);
    }
}

/* While no accelerator is busy, none can be behind. */
__attribute__((noinline)) static void run_beside_accel(struct cpu *cpu, uint64_t until)
{
    while (cpu->time < until && cpu->state == CPU_RUNNING)
        (is_accel_busy(cpu) ? run_heeding : run_plainly)(cpu, until);
}

void cpu_run(struct cpu *cpu, uint64_t until)
{
    if (cpu->accesses)
        run_reporting(cpu, until);
    else if (cpu->accel)
        run_beside_accel(cpu, until);
    else
        run_plainly(cpu, until);
}

uint64_t cpu_hash(const struct cpu *cpu, uint64_t hash)
{
    for (size_t i = 0; i < sizeof cpu->x / sizeof cpu->x[0]; i++)
        hash = mix(hash, cpu->x[i]);
    return mix(mix(hash, cpu->pc), cpu->interrupted_pc_hash);
}
