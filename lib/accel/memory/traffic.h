/* Requests on their way down through the levels and back. Each level serves them as they arrive. */
#ifndef SF_TRAFFIC_H
#define SF_TRAFFIC_H

#include "accel/memory/level.h"
#include "accel/parts/agenda.h"

struct sf_request {
    struct specfork_port *port; /* NULL for a line that a cache writes back */
    uint64_t id;
    void *data;
    uint64_t address;
    uint64_t size;
    bool is_write;
    int error;
};

struct sf_trip;

struct sf_traffic {
    struct sf_agenda agenda;
    struct sf_trip *trips;
    uint32_t room;
    uint32_t open;
    uint32_t first_free;
    uint64_t entries_made;
    uint64_t now;
    int error;
    /* A request's bytes move at the first cache or memory. That may not send another. */
    void (*land)(struct sf_request *request);
    void (*answer)(const struct sf_request *request);
};

/* `top` may be NULL, for no latency. */
void sf_traffic_send(struct sf_traffic *traffic, uint64_t now, struct specfork_level *top,
                     const struct sf_request *request);
/* Does what is due at `now`, which is no later than the agenda's next time. */
void sf_traffic_run(struct sf_traffic *traffic, uint64_t now);
void sf_traffic_free(struct sf_traffic *traffic);

#endif
