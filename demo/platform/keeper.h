/* The quantum keeper: it asks specfork for quanta, and tells it of events. */
#ifndef DEMO_KEEPER_H
#define DEMO_KEEPER_H

#include "platform/kernel.h"

enum synchronisation {
    SYNC_SPECFORK,
    SYNC_PLAIN,
    SYNC_DYNAMIC,   /* a quantum ends at the next queued event */
    SYNC_RELEVANCE, /* at the next that concerns this core, after Juenger et al. */
};

struct keeper {
    const struct kernel *kernel;
    uint64_t quantum; /* 0: synchronise after every instruction */
    uint64_t end;
    unsigned cores;
    enum synchronisation synchronisation;
    bool has_pool; /* so all cores take each long quantum together */
};

/* How far an initiator may run ahead of the kernel. As in TLM-2.0, quanta end on multiples of the
 * global quantum. */
uint64_t keeper_next_quantum(const struct keeper *keeper, unsigned core);

/* Something reaches a core from outside at that time. */
void keeper_report(const struct keeper *keeper, uint64_t when);

#endif
