/* Takes the place of sc_time_stamp(). A keeper calls that after each instruction, so its calls are
 * only counted. Others go to time_reads.c, with a struct kept_registers. */
    .text
    .globl time_enter
    .hidden time_enter
    .type time_enter, @function
    .p2align 6
time_enter:
    .cfi_startproc
    mov (%rsp), %rsi
    movzbl %sil, %eax
    lea time_check_sites(%rip), %rdx
    cmp (%rdx, %rax, 8), %rsi
    jne 1f
    incq keeper_checks(%rip)
2:  mov sc_kernel_now(%rip), %rax
    ret

1:  cmpq $0, dormancy_left(%rip)
    jne 2b
    sub $136, %rsp
    .cfi_def_cfa_offset 144
    lea 144(%rsp), %rax
    mov %rbx, 3 * 8(%rsp)
    mov %rax, 4 * 8(%rsp)
    mov %rbp, 5 * 8(%rsp)
    .irp n, 12, 13, 14, 15
    mov %r\n, \n * 8(%rsp)
    .endr
    mov %rsp, %rdi
    call time_read
    add $136, %rsp
    .cfi_def_cfa_offset 8
    ret
    .cfi_endproc
    .size time_enter, . - time_enter

    .section .note.GNU-stack, "", @progbits
