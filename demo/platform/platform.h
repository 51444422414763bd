/* The loosely-timed platform of Jung et al.: a CPU, a bus, memory and an I/O device. */
#ifndef DEMO_PLATFORM_H
#define DEMO_PLATFORM_H

#include "platform/device.h"

struct platform_settings {
    const char *firmware; /* NULL: the bundled one */
    uint64_t duration;
    uint64_t quantum;
    struct arrivals arrivals;
    uint32_t ram_size;
    uint32_t work_size;
    bool uses_specfork;
};

struct platform {
    struct platform_settings settings;
    struct kernel kernel;
    struct keeper keeper;
    struct bus bus;
    struct device device;
    struct core core;
    struct lateness lateness;
    int exit_status;
};

struct platform_result {
    uint64_t simulated;
    uint64_t instructions;
    struct lateness lateness;
    uint64_t hash; /* of registers, memory, interrupted PCs and the device's answers */
    int exit_status;
};

/* Returns false after a message. The platform must not move afterwards. */
bool platform_init(struct platform *platform, const struct platform_settings *settings);
struct platform_result platform_run(struct platform *platform);

#endif
