#include "platform/kernel.h"

#include <assert.h>

struct event kernel_new_event(struct kernel *kernel, void (*run)(void *owner), void *owner,
                              unsigned concerns)
{
    assert(kernel->next_rank < KERNEL_CAPACITY);
    return (struct event){
        .run = run, .owner = owner, .concerns = concerns, .rank = kernel->next_rank++};
}

uint64_t kernel_next_time(const struct kernel *kernel, unsigned concerns)
{
    for (size_t slot = kernel->count; slot-- > 0;) {
        if (kernel->queue[slot]->concerns & concerns)
            return kernel->queue[slot]->time;
    }
    return UINT64_MAX;
}

static bool precedes(const struct event *a, const struct event *b)
{
    return a->time != b->time ? a->time < b->time : a->rank < b->rank;
}

/* Most events are for the near future, so insertion from the early end is short. */
void kernel_schedule(struct kernel *kernel, struct event *event, uint64_t time)
{
    assert(!event->queued);
    event->time = time;
    event->queued = true;
    size_t slot = kernel->count++;
    for (; slot > 0 && precedes(kernel->queue[slot - 1], event); slot--)
        kernel->queue[slot] = kernel->queue[slot - 1];
    kernel->queue[slot] = event;
}

void kernel_cancel(struct kernel *kernel, struct event *event)
{
    size_t kept = 0;
    for (size_t slot = 0; slot < kernel->count; slot++) {
        if (kernel->queue[slot] != event)
            kernel->queue[kept++] = kernel->queue[slot];
    }
    kernel->count = kept;
    event->queued = false;
}

void kernel_run(struct kernel *kernel, uint64_t end)
{
    while (!kernel->stopped && kernel->count > 0 && kernel->queue[kernel->count - 1]->time < end) {
        struct event *const event = kernel->queue[--kernel->count];
        event->queued = false;
        kernel->now = event->time;
        event->run(event->owner);
    }
}
