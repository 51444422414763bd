#include "accel/two_tracks.h"

#include "accel/dma.h"
#include "accel/exact.h"
#include "accel/net/build.h"
#include "accel/net/run.h"
#include "accel/net/stuck.h"
#include "accel/parts/fault.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MISMATCH(port, text, ...)                                                                  \
    SF_FAULT((port)->accel, EPROTO, "the two tracks of device '%s' disagree: " text,               \
             (port)->device.name, __VA_ARGS__)

static size_t find_track(const struct specfork_port *port, const char *tag)
{
    size_t track = 0;
    while (track < port->track_count && strcmp(port->tracks[track].tag, tag) != 0)
        track++;
    return track;
}

static uint64_t current_cycle(const struct specfork_port *port)
{
    return port->accel->now / port->device.period;
}

static uint64_t wake(struct specfork_port *port)
{
    if (port->next != port->accel->now)
        sf_port_plan(port, current_cycle(port));
    return port->next_cycle;
}

static int record(struct specfork_port *port, const char *tag, uint64_t address, const void *data,
                  size_t size, bool is_write)
{
    const size_t track = tag ? find_track(port, tag) : port->track_count;
    if (track == port->track_count)
        return MISMATCH(port, "no transition issues the tag '%s'; give one that `dma`",
                        tag ? tag : "");
    if (sf_queue_count(&port->log.records) == 0)
        port->burst = (struct sf_burst){.began = port->accel->now};
    const int error = sf_log_add(&port->log, &port->tracks[track], address, data, size, is_write);
    if (error == -E2BIG)
        return SF_FAULT(port->accel, E2BIG,
                        "device '%s' has over 1 GiB or %" PRIu64
                        " accesses that wait for its net; run its function on less at once",
                        port->device.name, SF_MAX_RECORDS);
    if (error)
        return SF_NO_MEMORY(port->accel);
    port->burst.recorded++;
    (void)wake(port); /* even if no token follows */
    return 0;
}

int specfork_port_read(struct specfork_port *port, const char *tag, uint64_t address, void *data,
                       size_t size)
{
    int error = sf_dma_check(port, __func__, true, address, size);
    if (error || (error = sf_dma_transfer(port->accel, address, data, size, false)))
        return error;
    if (!sf_pending_overlay(&port->pending, &port->log, address, data, size))
        return SF_NO_MEMORY(port->accel);
    return tag ? record(port, tag, address, data, size, false) : 0;
}

int specfork_port_write(struct specfork_port *port, const char *tag, uint64_t address,
                        const void *data, size_t size)
{
    int error = sf_dma_check(port, __func__, true, address, size);
    if (error || (error = record(port, tag, address, data, size, true)))
        return error;
    sf_exact_claim(port->accel, address, size);
    sf_pending_add(&port->pending, address, size);
    return 0;
}

static void check_order(struct specfork_port *port, uint64_t serial)
{
    const struct sf_record *const write = sf_log_at(&port->log, serial);
    const int error =
        sf_pending_check_order(&port->pending, &port->log, serial, port->tracks, port->track_count);
    if (error == -EPROTO)
        (void)MISMATCH(port,
                       "'%s' writes at 0x%" PRIx64
                       " after a write that the function has made later; "
                       "give both one tag, or let the net keep their order",
                       port->device.net->stages[write->stage].given.name, write->address);
    else if (error)
        (void)SF_NO_MEMORY(port->accel);
}

static void issue(struct specfork_port *port, size_t stage, uint64_t flight)
{
    struct specfork_net *const net = port->device.net;
    struct sf_track *const track = &port->tracks[port->track_of_stage[stage]];
    if (track->count == 0) {
        net->error = MISMATCH(port,
                              "transition '%s' issues '%s' at cycle %" PRIu64
                              ", and no such access is left; record one for each firing",
                              net->stages[stage].given.name, track->tag, net->now);
        return;
    }
    const uint64_t serial = sf_log_issue(&port->log, track);
    struct sf_record *const issued = sf_log_at(&port->log, serial);
    issued->stage = (uint16_t)stage;
    issued->link = flight;
    if (issued->is_write)
        check_order(port, serial);
    sf_dma_send(port, &(struct sf_request){port, serial, NULL, issued->address, issued->size,
                                           issued->is_write, 0});
}

/* The platform sees one access, so a large one is compared on the heap. */
static int read_again(struct specfork_port *port, const struct sf_record *landed)
{
    unsigned char small[256];
    unsigned char *const found = landed->size <= sizeof small ? small : malloc(landed->size);
    if (!found)
        return SF_NO_MEMORY(port->accel);
    const int error = sf_dma_transfer(port->accel, landed->address, found, landed->size, false);
    if (!error && memcmp(found, sf_log_bytes(&port->log, landed), landed->size) != 0)
        (void)MISMATCH(port,
                       "when '%s' reads at 0x%" PRIx64
                       ", the bytes are not those that the function has read; leave them alone "
                       "meanwhile, or read them with no tag",
                       port->device.net->stages[landed->stage].given.name, landed->address);
    if (found != small)
        free(found);
    return error;
}

void sf_tracks_land(struct specfork_port *port, const struct sf_request *request)
{
    struct sf_record *const landed = sf_log_at(&port->log, request->id);
    const int error = landed->is_write
                          ? sf_dma_transfer(port->accel, landed->address,
                                            sf_log_bytes(&port->log, landed), landed->size, true)
                          : read_again(port, landed);
    landed->state = SF_LANDED;
    if (landed->is_write)
        sf_pending_note_landing(&port->pending);
    if (error)
        (void)SF_FAULT(port->accel, -error,
                       "the platform has refused the DMA of device '%s' at 0x%" PRIx64
                       " (%s); let its function check the address with a read that has no tag",
                       port->device.name, landed->address, strerror(-error));
}

uint64_t sf_tracks_answer(struct specfork_port *port, const struct sf_request *request,
                          uint64_t cycle)
{
    const struct sf_record answered = *sf_log_at(&port->log, request->id);
    sf_log_retire(&port->log, request->id);
    port->burst.answered++;
    const uint64_t next = sf_net_answer(port->device.net, answered.stage, answered.link, cycle);
    return next == SF_NEVER && port->open_requests == 0 ? cycle : next;
}

static void check_rest(struct specfork_port *port)
{
    struct specfork_net *const net = port->device.net;
    if (sf_net_waits_for_outside(net) || net->error)
        return;
    for (const struct sf_track *track = port->tracks; track < port->tracks + port->track_count;
         track++) {
        if (track->count)
            (void)MISMATCH(port,
                           "the net is done at cycle %" PRIu64 ", and %" PRIu64
                           " accesses with the tag '%s' are left; issue each that is recorded",
                           net->now, track->count, track->tag);
    }
}

uint64_t sf_tracks_clock(struct specfork_port *port, uint64_t cycle)
{
    struct specfork_net *const net = port->device.net;
    const uint64_t next = sf_net_run(net, cycle);
    if (next == SF_NEVER && port->open_requests == 0 && !net->error)
        check_rest(port);
    if (!port->accel->error)
        port->accel->error = net->error;
    return next;
}

bool sf_tracks_join(struct specfork_port *port)
{
    struct specfork_net *const net = port->device.net;
    if (sf_net_complete(net) != 0)
        return false;
    if (net->owner.port || net->now > 0) {
        sf_say("the net of device '%s' is in use already; build one for each device",
               port->device.name);
        return false;
    }
    port->tracks = calloc(net->stage_count + 1, sizeof *port->tracks);
    port->track_of_stage = calloc(net->stage_count + 1, sizeof *port->track_of_stage);
    if (!port->tracks || !port->track_of_stage) {
        sf_say(SF_NO_MEMORY_TEXT);
        return false;
    }
    port->track_count = 0;
    for (size_t i = 0; i < net->stage_count; i++) {
        const char *const tag = net->stages[i].given.dma;
        const size_t track = tag ? find_track(port, tag) : 0;
        if (tag && track == port->track_count)
            port->tracks[port->track_count++].tag = tag;
        port->track_of_stage[i] = (uint16_t)track;
    }
    net->owner = (struct sf_owner){issue, current_cycle, wake, port};
    net->now = wake(port);
    return true;
}

void sf_tracks_free(struct specfork_port *port)
{
    sf_pending_free(&port->pending);
    sf_log_free(&port->log);
    free(port->tracks);
    free(port->track_of_stage);
}
