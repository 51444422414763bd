/* The demo's CPU against Unicorn, one instruction at a time, and its traps on their own. */
#include "platform/cpu.h"
#include "platform/instruction.h"
#include "support/suite.h"

#include <unicorn/unicorn.h>

enum {
    RAM_SIZE = 1 << 16,
    CODE_WORDS = 1024,
    STEPS = 3000,
    DATA = 0x8000
};
enum {
    DATA_BASE = 31,
    CODE_BASE = 30
}; /* registers that random programs leave alone */

static struct bus bus;
static struct cpu cpu;

static void reset(void)
{
    ck_assert(bus_init(&bus, RAM_SIZE));
    cpu = (struct cpu){.pc = RAM_BASE, .bus = &bus};
}

static void step(void)
{
    cpu_run(&cpu, cpu.time + 1);
}

static uint32_t pick(uint64_t *seed, uint32_t limit)
{
    return (uint32_t)below(seed, limit);
}

static uint32_t encode(uint32_t opcode, uint32_t rd, uint32_t funct3, uint32_t rs1, uint32_t high)
{
    return opcode | rd << 7 | funct3 << 12 | rs1 << 15 | high << 20;
}

static uint32_t random_jump(uint64_t *seed, uint32_t index, uint32_t rd)
{
    static const uint32_t conditions[] = {0, 1, 4, 5, 6, 7};
    /* Mostly a short way forwards, so that few programs get stuck in a small loop. */
    const uint32_t target =
        pick(seed, 12) ? (index + 1 + pick(seed, 6)) % CODE_WORDS : pick(seed, CODE_WORDS);
    const uint32_t by = (target - index) * 4;
    switch (pick(seed, 6)) {
    case 0:
        return OP_JAL | rd << 7 | (by & 0xff000) | (by & 0x800) << 9 | (by & 0x7fe) << 20 |
               (by & 0x100000) << 11;
    case 1: return encode(OP_JALR, rd, 0, CODE_BASE, target * 4 - 2048 + pick(seed, 2));
    default:
        return encode(OP_BRANCH, (by & 0x1e) | (by >> 11 & 1), conditions[pick(seed, 6)],
                      pick(seed, 32), pick(seed, 32) | (by & 0x7e0) | (by >> 1 & 0x800));
    }
}

static uint32_t random_instruction(uint64_t *seed, uint32_t index)
{
    static const uint32_t loads[] = {0, 1, 2, 4, 5};
    const uint32_t rd = pick(seed, CODE_BASE);
    const uint32_t rs1 = pick(seed, 32);
    const uint32_t funct3 = pick(seed, 8);
    const uint32_t bits = pick(seed, 4096);
    const uint32_t alternate = funct3 == 0 || funct3 == 5 ? bits & 0x400 : 0;
    switch (pick(seed, 12)) {
    case 0:
    case 1: return encode(OP_REGISTER, rd, funct3, rs1, (bits & 31) | alternate);
    case 2:
    case 3: return encode(OP_REGISTER, rd, funct3, rs1, (bits & 31) | 0x20);
    case 4:
    case 5:
        return encode(OP_IMMEDIATE, rd, funct3, rs1,
                      (funct3 & 3) == 1 ? (bits & 31) | alternate : bits);
    case 6: return encode(OP_LOAD, rd, loads[pick(seed, 5)], DATA_BASE, bits);
    case 7: return encode(OP_STORE, pick(seed, 32), pick(seed, 3), DATA_BASE, bits);
    case 8: return encode(bits & 1 ? OP_LUI : OP_AUIPC, rd, funct3, rs1, bits);
    case 9: /* the edges of division and comparison */
        return bits & 1 ? encode(OP_LUI, rd, 0, 0, 0x800) : encode(OP_IMMEDIATE, rd, 0, 0, 0xfff);
    case 10: return encode(OP_SYSTEM, rd, funct3 & 3 ? funct3 : 1, rs1, 0x340); /* mscratch */
    default: return random_jump(seed, index, rd);
    }
}

static uc_engine *load_random_program(uint64_t seed)
{
    uint32_t *const words = (uint32_t *)bus.ram;
    for (uint32_t i = 0; i < RAM_SIZE / 4; i++)
        words[i] = i < CODE_WORDS ? random_instruction(&seed, i) : (uint32_t)next_random(&seed);
    words[CODE_WORDS] = encode(OP_JALR, 0, 0, CODE_BASE, 0x800);
    for (size_t i = 1; i < 32; i++)
        cpu.x[i] = (uint32_t)next_random(&seed);
    cpu.x[DATA_BASE] = RAM_BASE + DATA;
    cpu.x[CODE_BASE] = RAM_BASE + 2048;

    uc_engine *unicorn;
    ck_assert_int_eq(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &unicorn), UC_ERR_OK);
    uc_mem_map(unicorn, RAM_BASE, RAM_SIZE, UC_PROT_ALL);
    uc_mem_write(unicorn, RAM_BASE, bus.ram, RAM_SIZE);
    for (int i = 1; i < 32; i++)
        uc_reg_write(unicorn, UC_RISCV_REG_X0 + i, &cpu.x[i]);
    return unicorn;
}

START_TEST(random_programs_run_as_in_unicorn)
{
    static uint8_t memory[RAM_SIZE];
    uc_engine *const unicorn = load_random_program((uint64_t)_i);
    for (int count = 0; count < STEPS; count++) {
        const uint32_t pc = cpu.pc;
        const uc_err error = uc_emu_start(unicorn, pc, 0, 0, 1);
        step();
        uint32_t theirs[33];
        for (int i = 0; i < 32; i++)
            uc_reg_read(unicorn, UC_RISCV_REG_X0 + i, &theirs[i]);
        uc_reg_read(unicorn, UC_RISCV_REG_PC, &theirs[32]);
        uc_mem_read(unicorn, RAM_BASE, memory, RAM_SIZE);
        if (error || memcmp(theirs, cpu.x, sizeof cpu.x) != 0 || theirs[32] != cpu.pc ||
            memcmp(memory, bus.ram, RAM_SIZE) != 0)
            ck_abort_msg("step %d differs: %08x", count, *(uint32_t *)(bus.ram + pc - RAM_BASE));
    }
    ck_assert_uint_eq(cpu.instructions, STEPS);
    uc_close(unicorn);
}
END_TEST

START_TEST(atomics_run_as_in_unicorn)
{
    static const uint32_t operations[] = {0, 1, 2, 2, 3, 3, 4, 8, 12, 16, 20, 24, 28};
    uint64_t seed = 1;
    uc_engine *const unicorn = load_random_program(seed);
    uint32_t *const words = (uint32_t *)bus.ram;
    for (uint32_t i = 0; i < CODE_WORDS; i++) {
        const uint32_t operation = operations[pick(&seed, sizeof operations / sizeof *operations)];
        words[i] = encode(OP_ATOMIC, pick(&seed, 8), 2, DATA_BASE,
                          operation << 7 | (operation == 2 ? 0 : pick(&seed, 32)));
    }
    uc_mem_write(unicorn, RAM_BASE, bus.ram, RAM_SIZE);
    for (uint32_t count = 0; count < CODE_WORDS; count++) {
        ck_assert_int_eq(uc_emu_start(unicorn, cpu.pc, 0, 0, 1), UC_ERR_OK);
        step();
        uint32_t theirs;
        uc_reg_read(unicorn, (int)(UC_RISCV_REG_X0 + rd_of(words[count])), &theirs);
        ck_assert_uint_eq(cpu.x[rd_of(words[count])], theirs);
        uc_mem_read(unicorn, RAM_BASE + DATA, &theirs, sizeof theirs);
        ck_assert_uint_eq(words[DATA / 4], theirs);
    }
    uc_close(unicorn);
}
END_TEST

START_TEST(faults_trap_with_their_cause)
{
    static const uint32_t cases[][3] = {
        {0x00000000, ILLEGAL_INSTRUCTION, 0},
        {0x40001013, ILLEGAL_INSTRUCTION, 0x40001013}, /* slli with a bit of srai */
        {0xf1401073, ILLEGAL_INSTRUCTION, 0xf1401073}, /* a write to mhartid */
        {0x00000073, ENVIRONMENT_CALL, 0},
        {0x00100073, BREAKPOINT, 0},
        {0x00402083, LOAD_FAULT, 4},
        {0x00002423, STORE_FAULT, 8},
        {0x002000ef, MISALIGNED_FETCH, RAM_BASE + 2},
        {0x080020af, STORE_FAULT, 0}, /* amoswap.w */
        {0x080030af, ILLEGAL_INSTRUCTION, 0x080030af},
    };
    memcpy(bus.ram, cases[_i], 4);
    cpu.mtvec = RAM_BASE + 0x100;
    step();
    ck_assert_uint_eq(cpu.pc, cpu.mtvec);
    ck_assert_uint_eq(cpu.mepc, RAM_BASE);
    ck_assert_uint_eq(cpu.mcause, cases[_i][1]);
    ck_assert_uint_eq(cpu.mtval, cases[_i][2]);
    ck_assert_uint_eq(cpu.x[1], 0);
}
END_TEST

START_TEST(wfi_waits_and_the_interrupt_returns_behind_it)
{
    const uint32_t code[] = {0x30046073 /* csrsi mstatus, 8 */, 0x10500073 /* wfi */,
                             [4 + IRQ_EXTERNAL] = 0x30200073 /* mret */};
    memcpy(bus.ram, code, sizeof code);
    cpu.mtvec = (RAM_BASE + 16) | 1;
    cpu.mie = 1U << IRQ_EXTERNAL;
    cpu_run(&cpu, 1000);
    ck_assert_int_eq(cpu.state, CPU_WAITING);
    ck_assert_uint_eq(cpu.instructions, 2);

    cpu.mip = cpu.mie;
    cpu.state = CPU_RUNNING;
    step();
    ck_assert_uint_eq(cpu.mcause, 0x80000000U | IRQ_EXTERNAL);
    ck_assert_uint_eq(cpu.pc, RAM_BASE + 8);
    ck_assert(cpu.mstatus & 8);
}
END_TEST

START_TEST(a_written_counter_counts_on_from_the_next_instruction)
{
    const uint32_t low = _i ? 0xb02 /* minstret */ : 0xb00 /* mcycle */;
    const uint32_t high = low | 0x80;
    const uint32_t code[] = {
        encode(OP_SYSTEM, 0, 1, 1, low),  encode(OP_SYSTEM, 2, 2, 0, low),
        encode(OP_SYSTEM, 0, 1, 9, low),  encode(OP_SYSTEM, 0, 1, 1, high),
        encode(OP_IMMEDIATE, 0, 0, 0, 0), encode(OP_SYSTEM, 3, 2, 0, low),
        encode(OP_SYSTEM, 4, 2, 0, high), encode(OP_SYSTEM, 5, 2, 0, 0xc01 /* time */),
    };
    memcpy(bus.ram, code, sizeof code);
    cpu.x[1] = 77;
    cpu.x[9] = UINT32_MAX;
    cpu_run(&cpu, sizeof code / sizeof *code * CPU_INSTRUCTION_NS);
    ck_assert_uint_eq(cpu.x[2], 77);
    ck_assert_uint_eq(cpu.x[3], 0);
    ck_assert_uint_eq(cpu.x[4], 78);
    ck_assert_uint_eq(cpu.x[5], 7);
}
END_TEST

START_TEST(an_instruction_that_traps_does_not_retire)
{
    const uint32_t code[] = {0x00000073 /* ecall */, encode(OP_SYSTEM, 1, 2, 0, 0xb02),
                             encode(OP_SYSTEM, 2, 2, 0, 0xb00)};
    memcpy(bus.ram, code, sizeof code);
    cpu.mtvec = RAM_BASE + 4;
    cpu_run(&cpu, sizeof code / sizeof *code * CPU_INSTRUCTION_NS);
    ck_assert_uint_eq(cpu.x[1], 0);
    ck_assert_uint_eq(cpu.x[2], 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_loop_test(tests, random_programs_run_as_in_unicorn, 0, 20);
    tcase_add_loop_test(tests, faults_trap_with_their_cause, 0, 10);
    tcase_add_loop_test(tests, a_written_counter_counts_on_from_the_next_instruction, 0, 2);
    tcase_add_test(tests, an_instruction_that_traps_does_not_retire);
    tcase_add_test(tests, atomics_run_as_in_unicorn);
    tcase_add_test(tests, wfi_waits_and_the_interrupt_returns_behind_it);
}
