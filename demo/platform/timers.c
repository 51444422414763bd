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

static void on_alarm(void *core)
{
    core_raise(core, IRQ_TIMER);
}

/* The alarm that this replaces may be due before the core's local time, so it is an event. */
static void set_alarm(struct timers *timers, const struct transaction *transaction)
{
    struct event *const alarm = &timers->alarms[transaction->initiator];
    keeper_report(timers->cores[transaction->initiator].keeper, transaction->time);
    kernel_cancel(timers->kernel, alarm);
    kernel_schedule(timers->kernel, alarm, transaction->time + 1 + transaction->value);
}

static bool transport(void *owner, struct transaction *transaction)
{
    struct timers *const timers = owner;
    if (!transaction->is_write ||
        (transaction->address != TIMERS_CLEAR && transaction->address != TIMERS_ALARM))
        return false;
    if (transaction->address == TIMERS_ALARM)
        set_alarm(timers, transaction);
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
    for (unsigned i = 0; i < core_count; i++)
        timers->alarms[i] = kernel_new_event(kernel, on_alarm, &cores[i], 1U << i);
}
