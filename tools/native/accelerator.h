/* One device, as it lives in the command. It stays behind until somebody could notice. */
#ifndef TOOLS_ACCELERATOR_H
#define TOOLS_ACCELERATOR_H

#include "native/world/world.h"

#include <specfork-plugin.h>

/* By which a busy thread may pass a device that has no forecast. Accesses come in bursts, and each
 * would spoil one. */
#define GRACE (20 * SF_US)

/* A busy thread sees DMA at the end of its slot. Slots are the same for all devices. */
#define DMA_SLOT (50 * SF_US)
#define FORECAST_SLOTS 1000

struct forecast {
    uint64_t until; /* the next interrupt, or as far as the scout has got; or 0 */
    uint64_t first_slot;
    bool has_dma[FORECAST_SLOTS];
};

struct accelerator {
    const char *name;
    struct device *device;
    struct specfork_accel *accel;
    struct specfork_port *port;
    __typeof__(specfork_accel_advance) *advance;
    __typeof__(specfork_accel_next) *next;
    __typeof__(specfork_accel_access) *access;
    uint64_t access_time;

    int owner; /* the process whose memory it uses: the last that has written a register */
    bool is_scout;
    bool has_used_memory;
    bool has_failed;
    int dma_error;
    uint64_t now;
    uint64_t changed; /* when a forecast was last spoilt or used up */
    struct forecast forecast;
    bool is_unforeseeable;
    uint64_t raised; /* interrupts that the world has yet to hear of */
    uint64_t raised_at;
    bool is_busy;
    uint64_t busy_since;

    uint64_t accesses;
    uint64_t busy;
    uint64_t lateness; /* the most by which a signal came late */
};

extern struct accelerator accelerators[MAX_DEVICES];

struct specfork_accel_options accelerator_platform(struct accelerator *accelerator);

/* It does nothing that a program could notice before this. */
uint64_t accelerator_due(const struct accelerator *accelerator);

void accelerator_catch_up(struct accelerator *accelerator, uint64_t time);

/* Returns what the device does. */
int accelerator_access(struct accelerator *accelerator, uint64_t time, uint64_t offset, size_t size,
                       uint64_t *value, bool is_write);

/* Its future is no longer known. */
void accelerator_note_change(struct accelerator *accelerator, uint64_t time);

/* A forked copy runs ahead, to the next interrupt or the end of the job, and notes its DMA. */
void accelerator_forecast(struct accelerator *accelerator);

void accelerator_end_job(struct accelerator *accelerator, uint64_t time);

#endif
