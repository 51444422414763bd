/* The registers of a device that waits, copies bytes and interrupts. Each has 64 bits. */
#ifndef COPIER_H
#define COPIER_H

enum copier_register {
    COPIER_SOURCE,
    COPIER_TARGET,
    COPIER_SIZE,  /* in bytes */
    COPIER_DELAY, /* cycles before the first byte */
    COPIER_START, /* write: start. Read: 1 while it is busy. */
    COPIER_CYCLE, /* now */
    COPIER_ENDED, /* the cycle of the last interrupt */
    COPIER_REGISTERS
};

#endif
