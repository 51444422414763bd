/* A platform's accelerators, and each one's port to it. */
#ifndef SF_ACCEL_STATE_H
#define SF_ACCEL_STATE_H

#include "accel/memory/traffic.h"
#include "accel/net/state.h"
#include "accel/tracks/pending.h"

enum sf_sync {
    SF_SYNC_EXACT,
    SF_SYNC_EAGER,
    SF_SYNC_LAZY,
    SF_SYNC_HYBRID,
};

enum sf_activity {
    SF_IDLE,
    SF_IN_STEP, /* with the CPU, which is accessing a register */
    SF_BEHIND,
};

/* The work since the log was last empty. */
struct sf_burst {
    uint64_t began;
    uint64_t recorded;
    uint64_t answered;
    unsigned careful_quanta; /* that have ended at its next event */
};

struct specfork_port {
    uint64_t next; /* the tick of its next cycle, or SF_NEVER */
    uint64_t next_cycle;
    uint64_t first_unclocked; /* cycle */
    uint64_t open_requests;
    bool line;
    struct sf_accel *accel;
    struct specfork_port *later;
    struct specfork_device device; /* with our own copy of `name` */
    /* With a net: */
    struct sf_log log;
    struct sf_pending pending;
    struct sf_burst burst;
    size_t track_count;
    struct sf_track *tracks;
    uint16_t *track_of_stage;
};

struct sf_accel {
    struct specfork_accel shown;
    uint64_t now;
    uint64_t next;
    uint64_t quantum_began;
    uint64_t granted_until;
    uint64_t next_catch_up; /* of mode hybrid */
    enum sf_sync sync;
    enum sf_activity activity;
    int error;
    bool has_passing_watches;
    struct specfork_accel_options options;
    struct specfork_port *first_port;
    struct specfork_level *newest_level;
    struct sf_traffic traffic;
};

static inline struct sf_accel *sf_accel_of(const struct specfork_accel *shown)
{
    return (struct sf_accel *)shown;
}

/* Has the port clocked in that cycle, unless it will be earlier. */
static inline void sf_port_plan(struct specfork_port *port, uint64_t cycle)
{
    struct sf_accel *const accel = port->accel;
    if (cycle < port->next_cycle) {
        port->next_cycle = cycle;
        port->next = sf_max(sf_mul(cycle, port->device.period), accel->now);
        accel->next = sf_min(accel->next, port->next);
    }
}

#endif
