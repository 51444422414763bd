/* What the code behind a call does with the number that the result points to. */
#include "preload/patch/sum.h"
#include "base/compiler.h"
#include "support/suite.h"

#define CODE(name, text)                                                                           \
    extern const char(name)[];                                                                     \
    __asm__(".pushsection .rodata\n" #name ": " text "\n.fill 16\n.popsection")

CODE(check, "mov 16(%rbx), %rdx; add (%rax), %rdx; cmp 8(%rbx), %rdx; setae %al; ret");
CODE(behind_pointer,
     "mov 8(%rsp), %rcx; mov (%rax), %rax; add 8(%rcx), %rax; mov %rax, (%rbx); ret");
CODE(in_register, "jmp 1f; ud2; 1: mov (%rax), %rax; lea (%rax, %r12), %rax; call *%rbx");
CODE(global, "lea 1f(%rip), %rcx; mov (%rax), %rax; add 8(%rcx), %rax; ret; 1: .quad 0, 99");
CODE(stored, "mov (%rax), %rax; mov %rax, (%rbx); add %r12, %rax; ret");
CODE(used_again, "mov (%rax), %rbp; lea (%rbp, %r12), %rax; cmp %rax, %rbx; jb 1f; 1: ret");
CODE(passed_on, "mov %rax, %rdi; add (%rax), %r12; call *%rbx");
CODE(constant, "mov (%rax), %rax; add $1000, %rax; ret");
CODE(difference, "mov (%rax), %rax; sub (%rbx), %rax; add %r12, %rax; ret");
CODE(after_branch, "test %ebx, %ebx; je 1f; add (%rax), %r12; 1: ret");

START_TEST(a_sum_gives_its_addend)
{
    const uint64_t keeper[] = {0, 7, 42};
    const uint64_t stack[] = {0, (uintptr_t)keeper};
    const struct kept_registers registers = {
        {[3] = (uintptr_t)keeper, [4] = (uintptr_t)stack, [12] = 5}};
    const struct {
        const char *code;
        uint64_t addend;
        bool is_compared;
    } cases[] = {{check, 42, true},
                 {behind_pointer, 7, false},
                 {in_register, 5, false},
                 {global, 99, false}};
    for (size_t i = 0; i < SF_COUNT(cases); i++) {
        const struct sum sum = sum_after_call((uintptr_t)cases[i].code);
        ck_assert(sum.is_sum);
        ck_assert_int_eq(sum.is_compared, cases[i].is_compared);
        ck_assert_uint_eq(sum_addend(&sum, &registers), cases[i].addend);
    }
}
END_TEST

START_TEST(any_other_use_is_no_sum)
{
    const char *const cases[] = {stored, used_again, passed_on, constant, difference, after_branch};
    for (size_t i = 0; i < SF_COUNT(cases); i++)
        ck_assert_msg(!sum_after_call((uintptr_t)cases[i]).is_sum, "case %zu", i);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_sum_gives_its_addend);
    tcase_add_test(tests, any_other_use_is_no_sum);
}
