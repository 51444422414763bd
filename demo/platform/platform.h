/* The loosely-timed platform of Jung et al.: a CPU, a bus, memory and an I/O device.
 * After Juenger et al., it can also have several cores and a busy timer block. */
#ifndef DEMO_PLATFORM_H
#define DEMO_PLATFORM_H

#include "platform/device.h"
#include "platform/mailbox.h"
#include "platform/timers.h"

struct platform_settings {
    const char *firmware; /* NULL: a bundled one */
    bool rtos;            /* the second of those */
    uint64_t duration;
    uint64_t quantum;
    struct arrivals arrivals;
    uint32_t ram_size;
    uint32_t work_size;
    unsigned cores;
    unsigned threads;
    unsigned timers;
    uint32_t signal_gap;  /* between one core's interrupts to the next */
    uint32_t sharing_gap; /* between one core's uses of the lock and the ring, or 0 */
    bool phases;
    enum synchronisation synchronisation;
};

/* What the cores have taken from the ring. */
struct messages {
    uint64_t count;
    uint64_t total_delay;
};

static inline double messages_mean_delay(const struct messages *messages)
{
    return messages->count ? (double)messages->total_delay / (double)messages->count : 0;
}

struct platform {
    struct platform_settings settings;
    struct kernel kernel;
    struct keeper keeper;
    struct bus bus;
    struct device device;
    struct timers timers;
    struct mailbox mailbox;
    struct core cores[MAX_CORES];
    struct lateness lateness;
    struct messages messages;
    int exit_status;
};

struct platform_result {
    uint64_t simulated;
    uint64_t instructions;
    struct lateness lateness;
    struct messages messages;
    uint64_t hash; /* of registers, memory, interrupted PCs and the device's answers */
    int exit_status;
};

/* Returns false after a message. The platform must not move afterwards. */
bool platform_init(struct platform *platform, const struct platform_settings *settings);
struct platform_result platform_run(struct platform *platform);

#endif
