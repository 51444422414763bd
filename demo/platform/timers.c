#include "platform/timers.h"

#define SHORTEST_TICK 310
#define TICK_SPREAD 14
#define TICKS_PER_EXPIRY 30011

static void on_tick(void *owner)
{
    struct channel *const channel = owner;
    struct kernel *const kernel = channel->block->kernel;
    kernel_schedule(kernel, &channel->tick, kernel->now + channel->tick_length);
    if (channel->ticks++ % TICKS_PER_EXPIRY == 0)
        kernel_schedule(kernel, &channel->expiry,
                        kernel->now + channel->tick_length * (TICKS_PER_EXPIRY / 2));
}

static void on_expiry(void *owner)
{
    const struct channel *const channel = owner;
    core_raise(&channel->block->cores[channel->core], IRQ_TIMER);
}

static bool transport(void *owner, struct transaction *transaction)
{
    const struct timers *const timers = owner;
    if (!transaction->is_write || transaction->address != TIMERS_CLEAR)
        return false;
    core_lower(&timers->cores[transaction->initiator], IRQ_TIMER);
    return true;
}

void timers_init(struct timers *timers, struct kernel *kernel, struct bus *bus, struct core *cores,
                 unsigned core_count, unsigned channel_count)
{
    timers->kernel = kernel;
    timers->cores = cores;
    bus_attach(bus, (struct target){TIMERS_BASE, transport, timers});
    for (unsigned i = 0; i < channel_count; i++) {
        struct channel *const channel = &timers->channels[i];
        *channel = (struct channel){timers, i % core_count,
                                    .tick_length = SHORTEST_TICK + i * TICK_SPREAD};
        channel->tick = kernel_new_event(kernel, on_tick, channel, CONCERNS_NO_CORE);
        channel->expiry = kernel_new_event(kernel, on_expiry, channel, 1U << channel->core);
        kernel_schedule(kernel, &channel->tick, i);
    }
}
