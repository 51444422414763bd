/* Moves between the processor's registers and a struct registers. See hook.h. */
#define FUNCTION(name) .globl name; .hidden name; .type name, @function; name:
#define STACK 72
#define VECTORS 80
#define KEPT (VECTORS + 16 * 16)
#define KEPT_RBP (KEPT + 5 * 8)
#define REGISTERS_SIZE (KEPT + 6 * 8)
#define HANDLE 0
#define ORIGINAL 8
#define STACK_WORDS 16 /* of further arguments that are passed on */

.macro save to
    .set offset, 0
    .irp register, rdi, rsi, rdx, rcx, r8, r9, rax, r10, r11
    mov %\register, offset(\to)
    .set offset, offset + 8
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movups %xmm\n, VECTORS + 16 * \n(\to)
    .endr
.endm

.macro load from
    .set offset, 0
    .irp register, rdi, rsi, rdx, rcx, r8, r9, rax, r10, r11
    mov offset(\from), %\register
    .set offset, offset + 8
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movups VECTORS + 16 * \n(\from), %xmm\n
    .endr
.endm

    .text
/* The stack holds the hook, the return address, and the caller's further arguments. */
FUNCTION(hook_enter)
    .cfi_startproc
    .cfi_def_cfa_offset 16
    push %rbp
    .cfi_def_cfa_offset 24
    .cfi_offset %rbp, -24
    mov %rsp, %rbp
    .cfi_def_cfa_register %rbp
    sub $REGISTERS_SIZE, %rsp
    and $-16, %rsp
    save %rsp
    lea 24(%rbp), %rax
    mov %rax, STACK(%rsp)
    .set offset, KEPT
    .irp register, rbx, r12, r13, r14, r15
    mov %\register, offset(%rsp)
    .set offset, offset + 8
    .endr
    mov (%rbp), %rax
    mov %rax, KEPT_RBP(%rsp)

    mov 8(%rbp), %rdi
    mov %rsp, %rsi
    call *HANDLE(%rdi)
    mov 8(%rbp), %rdi
    mov ORIGINAL(%rdi), %rdi
    mov %rdi, 8(%rbp)
    test %al, %al

    .set offset, KEPT
    .irp register, rbx, r12, r13, r14, r15
    mov offset(%rsp), %\register
    .set offset, offset + 8
    .endr
    mov KEPT_RBP(%rsp), %rax
    mov %rax, (%rbp)
    load %rsp
    leave
    .cfi_def_cfa %rsp, 16
    .cfi_restore %rbp
    lea 8(%rsp), %rsp
    .cfi_def_cfa_offset 8
    jz 1f
    jmp *-8(%rsp) /* still there: signals spare the red zone */
1:  ret
    .cfi_endproc

FUNCTION(hook_call_original)
    .cfi_startproc
    push %rbx
    .cfi_def_cfa_offset 16
    .cfi_offset %rbx, -16
    push ORIGINAL(%rdi)
    sub $(8 * STACK_WORDS + 8), %rsp
    .cfi_def_cfa_offset 8 * STACK_WORDS + 32
    mov %rsi, %rbx
    mov STACK(%rbx), %rsi
    .set offset, 0
    .rept STACK_WORDS / 2
    movups offset(%rsi), %xmm0
    movups %xmm0, offset(%rsp)
    .set offset, offset + 16
    .endr

    load %rbx
    call *(8 * STACK_WORDS + 8)(%rsp)
    save %rbx

    add $(8 * STACK_WORDS + 16), %rsp
    .cfi_def_cfa_offset 16
    pop %rbx
    .cfi_def_cfa_offset 8
    ret
    .cfi_endproc

    .section .note.GNU-stack, "", @progbits
