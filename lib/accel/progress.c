#include "accel/progress.h"

#include "accel/dma.h"
#include "accel/exact.h"
#include "accel/parts/fault.h"
#include "accel/two_tracks.h"

#include <inttypes.h>

void sf_progress_land(struct sf_request *request)
{
    struct specfork_port *const port = request->port;
    if (port->accel->error)
        return;
    if (port->device.net)
        sf_tracks_land(port, request);
    else
        request->error = sf_dma_transfer(port->accel, request->address, request->data,
                                         request->size, request->is_write);
}

void sf_progress_answer(const struct sf_request *request)
{
    struct specfork_port *const port = request->port;
    const struct specfork_device *const device = &port->device;
    const uint64_t now = port->accel->now;
    const uint64_t cycle =
        sf_max(now / device->period + (now % device->period != 0), port->first_unclocked);
    port->open_requests--;
    if (port->accel->error)
        return;
    sf_port_plan(port, device->net ? sf_tracks_answer(port, request, cycle) : cycle);
    if (!device->net && device->answer)
        device->answer(device->context, request->id, request->error);
}

static void clock_once(struct specfork_port *port)
{
    const struct specfork_device *const device = &port->device;
    const uint64_t cycle = port->next_cycle;
    const uint64_t next =
        device->net ? sf_tracks_clock(port, cycle) : device->clock(device->context, cycle);
    if (next <= cycle)
        (void)SF_FAULT(port->accel, ELOOP,
                       "the clock of device '%s' has returned %" PRIu64 " in cycle %" PRIu64
                       "; return a later cycle, or SPECFORK_NEVER",
                       device->name, next, cycle);
    port->first_unclocked = cycle + 1;
    port->next = port->next_cycle = SF_NEVER;
    sf_port_plan(port, next);
}

static void do_next_tick(struct sf_accel *accel)
{
    const uint64_t now = accel->now = accel->next;
    if (sf_agenda_next(&accel->traffic.agenda) == now) {
        sf_traffic_run(&accel->traffic, now);
        accel->error = accel->error ? accel->error : accel->traffic.error;
    }
    for (struct specfork_port *port = accel->first_port; port; port = port->later) {
        if (port->next == now && !accel->error)
            clock_once(port);
    }
    accel->next = sf_agenda_next(&accel->traffic.agenda);
    for (const struct specfork_port *port = accel->first_port; port; port = port->later)
        accel->next = sf_min(accel->next, port->next);
}

int sf_progress_to(struct sf_accel *accel, uint64_t until, enum sf_activity activity)
{
    accel->activity = activity;
    while (accel->next <= until && accel->next != SF_NEVER && !accel->error)
        do_next_tick(accel);
    if (until != SF_NEVER)
        accel->now = sf_max(accel->now, until);
    accel->activity = SF_IDLE;
    return accel->error;
}

void specfork_port_interrupt(struct specfork_port *port, int level)
{
    if (!port || port->line == (level != 0) || port->accel->error)
        return;
    const struct sf_accel *const accel = port->accel;
    port->line = level;
    sf_exact_note_effect(accel);
    if (accel->options.interrupt)
        accel->options.interrupt(accel->options.context, port, port->line, accel->now);
}
