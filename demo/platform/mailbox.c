#include "platform/mailbox.h"

#define DELIVERY_NS 20

static void deliver(void *target)
{
    core_raise(target, IRQ_SOFTWARE);
}

static bool transport(void *owner, struct transaction *transaction)
{
    struct mailbox *const mailbox = owner;
    if (transaction->is_write && transaction->address == MAILBOX_CLEAR) {
        core_lower(&mailbox->cores[transaction->initiator], IRQ_SOFTWARE);
        return true;
    }
    if (!transaction->is_write || transaction->address != MAILBOX_SEND ||
        transaction->value >= mailbox->core_count)
        return false;
    struct event *const delivery = &mailbox->deliveries[transaction->initiator][transaction->value];
    if (!delivery->queued)
        kernel_schedule(mailbox->kernel, delivery, transaction->time + DELIVERY_NS);
    return true;
}

void mailbox_init(struct mailbox *mailbox, struct kernel *kernel, struct bus *bus,
                  struct core *cores, unsigned core_count)
{
    *mailbox = (struct mailbox){.kernel = kernel, .cores = cores, .core_count = core_count};
    bus_attach(bus, (struct target){MAILBOX_BASE, transport, mailbox});
    for (unsigned sender = 0; sender < core_count; sender++) {
        for (unsigned target = 0; target < core_count; target++)
            mailbox->deliveries[sender][target] =
                kernel_new_event(kernel, deliver, &cores[target], 1U << target);
    }
}
