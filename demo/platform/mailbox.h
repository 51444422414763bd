/* Interrupts from one core to another. A core sends one at its local time, so when its target was
 * granted its quantum, the interrupt was in no queue. */
#ifndef DEMO_MAILBOX_H
#define DEMO_MAILBOX_H

#include "platform/core.h"

struct mailbox {
    struct kernel *kernel;
    struct core *cores;
    unsigned core_count;
    struct event deliveries[MAX_CORES][MAX_CORES]; /* by sender and target */
};

void mailbox_init(struct mailbox *mailbox, struct kernel *kernel, struct bus *bus,
                  struct core *cores, unsigned core_count);

#endif
