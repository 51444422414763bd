/* The platform as firmware sees it. All registers are 32 bits wide. See specfork-demo(1). */
#ifndef MEMORY_MAP_H
#define MEMORY_MAP_H

#define MAX_CORES 6U
#define RAM_BASE 0x80000000U
#define REGISTER_BLOCK_SIZE 0x1000U

#define SYSTEM_BASE 0x10000000U
#define SYSTEM_CONSOLE 0x00U   /* write: a byte to standard output */
#define SYSTEM_EXIT 0x04U      /* write: end the run with this status */
#define SYSTEM_WORK_SIZE 0x08U /* read: bytes of memory to work on */
#define SYSTEM_CORES 0x0cU     /* read: how many there are */
#define SYSTEM_SIGNAL_GAP                                                                          \
    0x10U                        /* read: mean nanoseconds between a core's interrupts to the next \
                                  */
#define SYSTEM_PHASES 0x14U      /* read: not 0 if the work should go through phases */
#define SYSTEM_SHARING_GAP 0x18U /* read: mean nanoseconds between a core's uses of the ring */
#define SYSTEM_RECEIVED                                                                            \
    0x1cU /* write: the cycle in which a message that has just come was sent                       \
           */

#define DEVICE_BASE 0x10001000U
#define DEVICE_PENDING 0x00U /* read: requests without an answer; the line is high while not 0 */
#define DEVICE_DATA 0x04U    /* read: the oldest request's data */
#define DEVICE_ANSWER 0x08U  /* write: answers the oldest request */

#define TIMERS_BASE 0x10002000U
#define TIMERS_CLEAR 0x00U /* write: lowers this core's timer interrupt */
#define TIMERS_ALARM                                                                               \
    0x04U /* write: the same, and raises it this many nanoseconds later instead of at the last     \
             alarm */

#define MAILBOX_BASE 0x10003000U
#define MAILBOX_SEND 0x00U  /* write: raises that core's software interrupt */
#define MAILBOX_CLEAR 0x04U /* write: lowers this core's */

/* Bits of mie and mip, and their causes. */
#define IRQ_SOFTWARE 3U
#define IRQ_TIMER 7U
#define IRQ_EXTERNAL 11U

#endif
