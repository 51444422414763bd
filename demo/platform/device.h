/* The I/O device: a black box. Nothing outside it can learn when it interrupts next. */
#ifndef DEMO_DEVICE_H
#define DEMO_DEVICE_H

#include "platform/arrivals.h"
#include "platform/bus.h"
#include "platform/core.h"

struct device {
    struct kernel *kernel;
    struct core *core;
    struct arrivals arrivals;
    struct event arrival;
    uint64_t raised;
    uint64_t answered;
    uint64_t answer_hash;
};

void device_init(struct device *device, struct kernel *kernel, struct bus *bus, struct core *core,
                 struct arrivals arrivals);

#endif
