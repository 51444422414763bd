/* The quantum keeper. It is the only part of the platform that talks to specfork during a run. */
#ifndef DEMO_KEEPER_H
#define DEMO_KEEPER_H

#include "platform/kernel.h"

struct keeper {
    const struct kernel *kernel;
    uint64_t quantum; /* 0: synchronise after every instruction */
    uint64_t end;
    bool uses_specfork;
};

/* How far an initiator may run ahead of the kernel. As in TLM-2.0, quanta end on multiples of the
 * global quantum. */
uint64_t keeper_next_quantum(const struct keeper *keeper);

/* An interrupt line rises now. */
void keeper_report_interrupt(const struct keeper *keeper);

#endif
