/* A small discrete-event kernel. A tick is one nanosecond. */
#ifndef DEMO_KERNEL_H
#define DEMO_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TICKS_PER_SECOND UINT64_C(1000000000)
#define KERNEL_CAPACITY 128

/* Events of one instant run by rank, so the order never depends on when they were queued. */
struct event {
    void (*run)(void *owner);
    void *owner;
    unsigned concerns; /* a bit for each core that it interrupts, or one of the two below */
    unsigned rank;
    bool queued;
    uint64_t time;
};

#define IS_A_CORE 0U
#define CONCERNS_NO_CORE (1U << 31)

struct kernel {
    uint64_t now;
    bool stopped;
    unsigned next_rank;
    size_t count;
    struct event *queue[KERNEL_CAPACITY]; /* sorted, the earliest last */
};

/* Events that are created first run first within an instant. */
struct event kernel_new_event(struct kernel *kernel, void (*run)(void *owner), void *owner,
                              unsigned concerns);

/* The time of the first queued event whose `concerns` has one of these bits, or UINT64_MAX. */
uint64_t kernel_next_time(const struct kernel *kernel, unsigned concerns);

/* The event must not be queued already. */
void kernel_schedule(struct kernel *kernel, struct event *event, uint64_t time);
/* Does nothing if it is not queued. */
void kernel_cancel(struct kernel *kernel, struct event *event);

/* Runs the events before `end`, until none is left or the kernel is stopped. */
void kernel_run(struct kernel *kernel, uint64_t end);

#endif
