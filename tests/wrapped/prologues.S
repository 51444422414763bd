/* model_raise with an awkward beginning, chosen by -DCASE_name. */
#include <cet.h>
    .text
    .globl model_raise
    .type model_raise, @function
model_raise:
    _CET_ENDBR
#if defined(CASE_rip_relative)
    cmpl $-1, model_pending(%rip) /* an immediate follows the displacement */
    je 9f
#elif defined(CASE_short_branch)
    test %edi, %edi
    jnz 1f
    ud2
1:
#elif defined(CASE_call)
    push %rbx
    call helper
    pop %rbx
#elif defined(CASE_jump)
    jmp 1f
    ud2
    ud2
1:
#elif defined(CASE_loop) || defined(CASE_loop_and_switch)
    xor %eax, %eax
1:  inc %eax
    cmp %edi, %eax
    jne 1b
    mov %eax, %edi
#ifdef CASE_loop_and_switch
    lea 2f(%rip), %rax
    jmp *%rax
2:
#endif
#elif defined(CASE_jrcxz)
    jrcxz 1f
1:  nop
#elif defined(CASE_tiny) || defined(CASE_tiny_padded)
    jmp body
    .size model_raise, . - model_raise
#ifdef CASE_tiny_padded
    .nops 6
#endif
#endif
body:
    mov %edi, model_pending(%rip)
    mov %rsi, model_raised_at(%rip)
9:  ret
helper:
    ret
#if !defined(CASE_tiny) && !defined(CASE_tiny_padded)
    .size model_raise, . - model_raise
#endif
    .section .note.GNU-stack, "", @progbits
