/* The extra cuts and the measurements that `specfork verify` asks for. Pure logic. */
#ifndef SF_PROBE_H
#define SF_PROBE_H

#include "contract/probe.h"

struct sf_probe {
    enum sf_probe_kind kind;
    struct sf_span window;

    /* What the simulator asked for when the quantum before was used up. */
    struct sf_span quantum;
    uint64_t cuts[2];
    bool is_shifted;
    struct sf_span grant; /* the latest */

    uint64_t longest;              /* of all that was asked for */
    struct sf_span last_in_window; /* the quantum in which it ends */
    struct sf_steps steps;
    uint64_t events;
    uint64_t events_on_boundaries; /* at a multiple of the longest quantum, or a tick before one */
};

/* How much of the wanted time may be granted. It follows from the calls alone. */
uint64_t sf_probe_limit(struct sf_probe *probe, uint64_t now, uint64_t wanted);

void sf_probe_note_grant(struct sf_probe *probe, uint64_t now, uint64_t length);

/* `tick` counts from the first quantum. */
void sf_probe_note_event(struct sf_probe *probe, uint64_t tick);

#endif
