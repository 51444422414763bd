#include "accel/dma.h"

#include "accel/exact.h"
#include "accel/parts/fault.h"

int sf_dma_transfer(struct sf_accel *accel, uint64_t address, void *data, size_t size,
                    bool is_write)
{
    sf_exact_claim(accel, address, size);
    const int result =
        accel->options.transfer(accel->options.context, address, data, size, is_write);
    return result > 0 ? -EIO : result;
}

void sf_dma_send(struct specfork_port *port, const struct sf_request *request)
{
    struct sf_accel *const accel = port->accel;
    port->open_requests++;
    sf_traffic_send(&accel->traffic, accel->now, port->device.memory, request);
    accel->next = sf_min(accel->next, sf_agenda_next(&accel->traffic.agenda));
    if (!accel->error)
        accel->error = accel->traffic.error;
}

int sf_dma_check(struct specfork_port *port, const char *call, bool needs_net, uint64_t address,
                 size_t size)
{
    if (!port || port->accel->error)
        return port ? port->accel->error : -EINVAL;
    if (needs_net != (port->device.net != NULL))
        return SF_FAULT(port->accel, EINVAL,
                        "device '%s' has called %s, which is not for its kind; with a net use "
                        "specfork_port_read and specfork_port_write, and without one "
                        "specfork_port_dma",
                        port->device.name, call);
    if (!port->accel->options.transfer)
        return SF_FAULT(port->accel, EINVAL,
                        "device '%s' uses DMA, and the platform has no memory; set the option "
                        "`transfer`",
                        port->device.name);
    if (size == 0)
        return SF_FAULT(port->accel, EINVAL,
                        "device '%s' has called %s for no bytes; leave that access out",
                        port->device.name, call);
    return address + (size - 1) < address ? -EFAULT : 0;
}

int specfork_port_dma(struct specfork_port *port, uint64_t id, uint64_t address, void *data,
                      size_t size, int is_write)
{
    const int error = sf_dma_check(port, __func__, false, address, size);
    if (error)
        return error;
    sf_dma_send(port, &(struct sf_request){port, id, data, address, size, is_write, 0});
    return port->accel->error;
}
