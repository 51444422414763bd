#include "platform/device.h"

#include "platform/mix.h"

static void schedule_arrival(struct device *device, uint64_t from)
{
    kernel_schedule(device->kernel, &device->arrival,
                    from + arrivals_next_gap(&device->arrivals, from));
}

static void on_arrival(void *owner)
{
    struct device *const device = owner;
    device->raised++;
    core_raise(device->core, IRQ_EXTERNAL);
    if (!arrivals_wait_for_answer(&device->arrivals, device->kernel->now))
        schedule_arrival(device, device->kernel->now);
}

static void take_answer(struct device *device, const struct transaction *transaction)
{
    if (device->answered == device->raised)
        return;
    device->answer_hash = mix(mix(device->answer_hash, transaction->value), transaction->time);
    if (++device->answered == device->raised)
        core_lower(device->core, IRQ_EXTERNAL);
    if (!device->arrival.queued)
        schedule_arrival(device, transaction->time);
}

static bool transport(void *owner, struct transaction *transaction)
{
    struct device *const device = owner;
    if (transaction->initiator != 0)
        return false; /* another core would race with the one that it interrupts */
    if (transaction->is_write && transaction->address == DEVICE_ANSWER)
        take_answer(device, transaction);
    else if (!transaction->is_write && transaction->address == DEVICE_PENDING)
        transaction->value = (uint32_t)(device->raised - device->answered);
    else if (!transaction->is_write && transaction->address == DEVICE_DATA)
        transaction->value = (uint32_t)mix(device->answered, 0);
    else
        return false;
    return true;
}

void device_init(struct device *device, struct kernel *kernel, struct bus *bus, struct core *core,
                 struct arrivals arrivals)
{
    *device = (struct device){
        .kernel = kernel,
        .core = core,
        .arrivals = arrivals,
        .arrival = kernel_new_event(kernel, on_arrival, device, 1U << 0),
    };
    bus_attach(bus, (struct target){DEVICE_BASE, transport, device});
    if (arrivals.interval > 0)
        schedule_arrival(device, 0);
}
