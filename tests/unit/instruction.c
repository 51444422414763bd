/* An instruction that is completed on a register does what the processor does on memory. */
#include "native/instruction.h"
#include "base/compiler.h"
#include "support/suite.h"

#define ARITHMETIC 0x8d5
#define LOGIC 0x8c5   /* the adjust flag is undefined */
#define PRODUCT 0x801 /* and here all but carry and overflow */

#define INSTRUCTIONS(X)                                                                            \
    X("mov (%rdi), %rax", ARITHMETIC, 1, 0)                                                        \
    X("mov (%rdi), %r8d", ARITHMETIC, 1, 0)                                                        \
    X("mov (%rdi), %cx", ARITHMETIC, 1, 0)                                                         \
    X("mov (%rdi), %ah", ARITHMETIC, 1, 0)                                                         \
    X("mov %ch, (%rdi)", ARITHMETIC, 0, 1)                                                         \
    X("mov %r8, (%rdi)", ARITHMETIC, 0, 1)                                                         \
    X("movq $-5, (%rdi)", ARITHMETIC, 0, 1)                                                        \
    X("movw $0x8001, (%rdi)", ARITHMETIC, 0, 1)                                                    \
    X("movnti %eax, (%rdi)", ARITHMETIC, 0, 1)                                                     \
    X("movzbl (%rdi), %eax", ARITHMETIC, 1, 0)                                                     \
    X("movswq (%rdi), %rcx", ARITHMETIC, 1, 0)                                                     \
    X("movsbw (%rdi), %cx", ARITHMETIC, 1, 0)                                                      \
    X("movslq (%rdi), %r8", ARITHMETIC, 1, 0)                                                      \
    X("xchg %ecx, (%rdi)", ARITHMETIC, 1, 1)                                                       \
    X("andl $-2, (%rdi)", LOGIC, 1, 1)                                                             \
    X("and (%rdi), %rax", LOGIC, 1, 0)                                                             \
    X("testb $0x80, (%rdi)", LOGIC, 1, 0)                                                          \
    X("lock or %r8w, (%rdi)", LOGIC, 1, 1)                                                         \
    X("xor (%rdi), %ecx", LOGIC, 1, 0)                                                             \
    X("add %rax, (%rdi)", ARITHMETIC, 1, 1)                                                        \
    X("add (%rdi), %cl", ARITHMETIC, 1, 0)                                                         \
    X("subw $-1, (%rdi)", ARITHMETIC, 1, 1)                                                        \
    X("cmp (%rdi), %eax", ARITHMETIC, 1, 0)                                                        \
    X("cmpq $-1, (%rdi)", ARITHMETIC, 1, 0)                                                        \
    X("incl (%rdi)", ARITHMETIC, 1, 1)                                                             \
    X("decb (%rdi)", ARITHMETIC, 1, 1)                                                             \
    X("negq (%rdi)", ARITHMETIC, 1, 1)                                                             \
    X("notw (%rdi)", ARITHMETIC, 1, 1)                                                             \
    X("imul (%rdi), %ecx", PRODUCT, 1, 0)                                                          \
    X("imul $-1000, (%rdi), %r8", PRODUCT, 1, 0)

/* Each has a slot of its own, and returns. */
#define SLOT 16
#define AS_CODE(text, flags, loads, stores) ".balign 16\n" text "; ret\n"
#define AS_CASE(text, flags, loads, stores) {text, flags, loads, stores},
extern const uint8_t slots[];
__asm__(".pushsection .text\n.balign 16\nslots:\n" INSTRUCTIONS(AS_CODE) ".popsection");

static const struct {
    const char *text;
    greg_t flags; /* that are defined */
    int loads;
    int stores;
} cases[] = {INSTRUCTIONS(AS_CASE)};

struct cell {
    uint64_t value;
    int accesses[2];
};

static bool access_cell(void *context, size_t size, uint64_t *value, bool is_write)
{
    struct cell *const cell = context;
    memcpy(is_write ? &cell->value : value, is_write ? value : &cell->value, size);
    cell->accesses[is_write]++;
    return true;
}

/* It steps over the red zone. */
static void run_on_processor(const uint8_t *code, greg_t *registers, struct cell *cell)
{
    register greg_t r8 __asm__("r8") = registers[REG_R8];
    __asm__ volatile("sub $128, %%rsp; push %3; popf; call *%4; pushf; pop %3; add $128, %%rsp"
                     : "+a"(registers[REG_RAX]), "+c"(registers[REG_RCX]), "+r"(r8),
                       "+d"(registers[REG_EFL])
                     : "S"(code), "D"(&cell->value)
                     : "memory", "cc");
    registers[REG_R8] = r8;
}

static uint64_t awkward_number(uint64_t *seed)
{
    const uint64_t edge = UINT64_C(1) << (8 * (1 << below(seed, 4)) - 1);
    return below(seed, 2) ? next_random(seed) : edge * below(seed, 3) + below(seed, 3) - 1;
}

START_TEST(it_agrees_with_the_processor)
{
    const uint8_t *const code = slots + (size_t)_i * SLOT;
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        gregset_t real = {[REG_RAX] = (greg_t)awkward_number(&seed),
                          [REG_RCX] = (greg_t)awkward_number(&seed),
                          [REG_R8] = (greg_t)awkward_number(&seed),
                          [REG_EFL] = (greg_t)(next_random(&seed) & ARITHMETIC)};
        gregset_t ours;
        struct cell memory = {.value = awkward_number(&seed)};
        struct cell device = memory;
        memcpy(ours, real, sizeof ours);
        run_on_processor(code, real, &memory);
        ck_assert_int_eq(instruction_complete(code, SLOT, ours, access_cell, &device), COMPLETED);
        ck_assert_msg(memcmp(ours, real, REG_RIP * sizeof *ours) == 0 &&
                          device.value == memory.value && code[ours[REG_RIP]] == 0xc3 &&
                          ((ours[REG_EFL] ^ real[REG_EFL]) & cases[_i].flags) == 0 &&
                          device.accesses[0] == cases[_i].loads &&
                          device.accesses[1] == cases[_i].stores,
                      "%s, round %d", cases[_i].text, round);
    }
}
END_TEST

START_TEST(any_other_is_left_alone)
{
    static const char codes[][SLOT] = {"\x0f\x10\x07" /* movups */, "\xf3\xa4" /* rep movsb */,
                                       "\xf7\x2f" /* imul with one operand */,
                                       "\x8c\x1f" /* mov %ds */, "\x06" /* invalid */};
    for (size_t i = 0; i < SF_COUNT(codes); i++) {
        gregset_t registers = {0};
        struct cell cell = {0};
        ck_assert_int_eq(
            instruction_complete((const uint8_t *)codes[i], SLOT, registers, access_cell, &cell),
            UNKNOWN_INSTRUCTION);
        ck_assert(registers[REG_RIP] == 0 && cell.accesses[0] + cell.accesses[1] == 0);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, it_agrees_with_the_processor, 0, SF_COUNT(cases));
    tcase_add_test(tests, any_other_is_left_alone);
}
