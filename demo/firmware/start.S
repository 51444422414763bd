/* Reset code. The platform clears memory, so there is no .bss to zero. */
    .section .text.start, "ax"
    .globl _start
_start:
    la sp, stack_top
    csrr t0, mhartid
    slli t0, t0, 11 /* 2 KiB of stack for each core */
    sub sp, sp, t0
    la t0, on_interrupt
    csrw mtvec, t0
    call main
1:  wfi
    j 1b
