/* System calls that C cannot express. */
#include <sys/syscall.h>

#define FUNCTION(name) .globl name; .hidden name; .type name, @function; name:
#define LABEL(name) .globl name; .hidden name; name:
#define RESTART -512

    .text
FUNCTION(stub_interruptible)
    .cfi_startproc
    mov %rsi, %r11
    mov %rdx, %rcx
    mov %rdi, %rax
    mov 0(%r11), %rdi
    mov 8(%r11), %rsi
    mov 16(%r11), %rdx
    mov 24(%r11), %r10
    mov 32(%r11), %r8
    mov 40(%r11), %r9
LABEL(stub_interruptible_begin)
    cmpl $0, (%rcx)
    jne stub_interrupted
    syscall
LABEL(stub_interruptible_end)
    ret
LABEL(stub_interrupted)
    mov $RESTART, %rax
    ret
    .cfi_endproc

FUNCTION(stub_clone)
    mov %rcx, %r10
    mov $SYS_clone, %eax
    syscall
    test %rax, %rax
    jz 1f
    ret
1:  xor %ebp, %ebp
    mov %rsp, %rdi
    call *%r9

FUNCTION(stub_resume)
    mov %rdi, %rsp
    jmp sf_gate_sigreturn

FUNCTION(stub_set_signal_stack)
    mov %rsp, %rdx
    xor %esp, %esp
    xor %esi, %esi
    mov $SYS_sigaltstack, %eax
    syscall
    mov %rdx, %rsp
    ret

FUNCTION(stub_unmap_and_exit)
    mov $SYS_munmap, %eax
    syscall
    mov %rdx, %rdi
    mov $SYS_exit, %eax
    syscall

    .section .note.GNU-stack, "", @progbits
