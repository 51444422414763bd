/* A busy timer block. Each channel ticks a few times a microsecond, which concerns no CPU, and
 * interrupts one core about once in 10 ms. Each core also has an alarm that it can set. */
#ifndef DEMO_TIMERS_H
#define DEMO_TIMERS_H

#include "platform/core.h"

#define MAX_TIMERS 32

struct timers {
    struct kernel *kernel;
    struct core *cores;
    struct event alarms[MAX_CORES];
    struct channel {
        struct timers *block;
        unsigned core;
        uint64_t tick_length;
        uint64_t ticks;
        struct event tick;
        struct event expiry;
    } channels[MAX_TIMERS];
};

void timers_init(struct timers *timers, struct kernel *kernel, struct bus *bus, struct core *cores,
                 unsigned core_count, unsigned channel_count);

#endif
