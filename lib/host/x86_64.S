/* What C cannot express: system calls from a known address range, and a change of stack.
 * There is no CET note on purpose: adopting a snapshot cannot work with a shadow stack. */
#include <sys/syscall.h>

#define FUNCTION(name) .globl name; .hidden name; .type name, @function; name:
#define LABEL(name) .globl name; .hidden name; name:
#define SET_SYSCALL_USER_DISPATCH 59

    .text
LABEL(sf_gate_begin)

FUNCTION(sf_gate_syscall)
    .cfi_startproc
    mov %rdi, %rax
    mov %rsi, %rdi
    mov %rdx, %rsi
    mov %rcx, %rdx
    mov %r8, %r10
    mov %r9, %r8
    mov 8(%rsp), %r9
    syscall
    ret
    .cfi_endproc

FUNCTION(sf_gate_clone_thread)
    mov %rcx, %r10
    mov $SYS_clone, %eax
    syscall
    test %rax, %rax
    jz 1f
    ret
    /* The new thread: trap its calls, then load the context that its stack points at. */
1:  mov $SET_SYSCALL_USER_DISPATCH, %edi
    mov $1, %esi
    lea sf_gate_begin(%rip), %rdx
    mov $(sf_gate_end - sf_gate_begin), %r10d
    xor %r8d, %r8d
    mov $SYS_prctl, %eax
    syscall
    test %rax, %rax
    jnz 2f
FUNCTION(sf_gate_sigreturn)
    mov $SYS_rt_sigreturn, %rax
    syscall
2:  ud2

LABEL(sf_gate_end)

/* (signal, info, context, frame, handler): as the kernel enters a handler. */
FUNCTION(sf_enter_handler)
    mov %rcx, %rsp
    xor %eax, %eax
    jmp *%r8

FUNCTION(sf_switch_stack)
    push %rbp
    push %rbx
    push %r12
    push %r13
    push %r14
    push %r15
    pushfq
    mov %rsp, parked_stack(%rip)
    mov %rsi, %rsp
    call *%rdi
    mov parked_stack(%rip), %rsp
    popfq
    pop %r15
    pop %r14
    pop %r13
    pop %r12
    pop %rbx
    pop %rbp
    ret

    .local parked_stack
    .comm parked_stack, 8, 8

    .section .note.GNU-stack, "", @progbits
