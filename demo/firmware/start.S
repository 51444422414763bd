/* Reset code. The platform clears memory, so there is no .bss to zero. */
    .section .text.start, "ax"
    .globl _start
_start:
    la sp, stack_top
    la t0, on_interrupt
    csrw mtvec, t0
    call main
1:  wfi
    j 1b
