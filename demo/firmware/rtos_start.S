/* Reset code and the context switch of the second firmware. A task's registers lie on its stack. */
#define FRAME 128

    .section .text.start, "ax"
    .globl _start
_start:
    csrr t0, mhartid
    bnez t0, 1f /* one core is enough */
    la sp, stack_top
    la t0, trap
    csrw mtvec, t0
    call main
1:  wfi
    j 1b

.macro each_register operation
    .irp n, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    \operation x\n, 4 * \n(sp)
    .endr
.endm

    .text
    .balign 4
trap:
    addi sp, sp, -FRAME
    each_register sw
    csrr t0, mepc
    sw t0, 0(sp)
    mv a0, sp
    call switch_task
    mv sp, a0
    lw t0, 0(sp)
    csrw mepc, t0
    each_register lw
    addi sp, sp, FRAME
    mret
