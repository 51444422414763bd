/* What a latency Petri net consists of. */
#ifndef SF_NET_STATE_H
#define SF_NET_STATE_H

#include "accel/parts/agenda.h"
#include "accel/parts/queue.h"
#include "accel/parts/set.h"

#include <specfork-accel.h>

#define SF_MAX_NODES SF_SET_LIMIT /* places, and transitions */
#define SF_MAX_TOKENS (UINT64_C(1) << 24)

/* Of transitions, by their numbers. */
struct sf_list {
    uint16_t *numbers;
    size_t count;
};

struct sf_place {
    struct sf_queue tokens;
    uint64_t capacity;
    struct sf_list takers;
    struct sf_list givers;
    uint64_t resting_tokens;
    bool is_open;
    char *name;
};

struct sf_arcs {
    size_t count;
    uint32_t weights[SPECFORK_MAX_ARCS];
    struct sf_place *places[SPECFORK_MAX_ARCS];
};

/* A firing that is under way. */
struct sf_flight {
    uint64_t due;   /* SF_NEVER while it waits for memory */
    uint64_t delay; /* from the memory's answer */
    uint32_t give[SPECFORK_MAX_ARCS];
    struct specfork_token token;
};

struct sf_stage {
    struct sf_queue flights;
    struct sf_arcs in;
    struct sf_arcs out;
    unsigned optional_inputs; /* a bit each */
    bool start_is_timed;      /* in the agenda */
    bool is_stalled;
    uint64_t next_start;
    uint64_t next_end;
    uint64_t last_firing; /* by the net's count */
    uint64_t held, held_since;
    uint64_t stalled, stalled_since;
    struct specfork_transition given; /* with our own copies of `name` and `dma`, and no arcs */
};

enum sf_phase {
    SF_NET_BUILDING,
    SF_NET_READY,
    SF_NET_RUNNING,
    SF_NET_IN_RULE,
};

/* The device that runs a net, if there is one. */
struct sf_owner {
    /* A transition with a tag has started the flight with that serial number. */
    void (*issue)(struct specfork_port *port, size_t stage, uint64_t flight);
    uint64_t (*cycle)(const struct specfork_port *port); /* the current one */
    /* The net is about to be changed from outside. Returns the current cycle. */
    uint64_t (*wake)(struct specfork_port *port);
    struct specfork_port *port;
};

struct specfork_net {
    uint64_t now;
    uint64_t firings;
    uint64_t firings_before_now;
    enum sf_phase phase;
    int error;
    struct sf_agenda agenda; /* an order is twice a transition's number, plus 1 for its start */
    size_t stage_count;
    size_t place_count;
    struct sf_stage *stages;
    struct sf_place **places;
    struct sf_owner owner;
    char *name;
    struct sf_set may_end;
    struct sf_set may_start;
};

static inline struct specfork_token *sf_token_at(const struct sf_place *place, uint64_t index)
{
    return sf_queue_at(&place->tokens, place->tokens.head + index, sizeof(struct specfork_token));
}

static inline struct sf_flight *sf_flight_at(const struct sf_stage *stage, uint64_t serial)
{
    return sf_queue_at(&stage->flights, serial, sizeof(struct sf_flight));
}

/* The outputs that have no room for the oldest flight, a bit each. */
static inline unsigned sf_full_outputs(const struct sf_stage *stage)
{
    const struct sf_flight *const flight = sf_flight_at(stage, stage->flights.head);
    unsigned full = 0;
    for (size_t i = 0; i < stage->out.count; i++) {
        const struct sf_place *const place = stage->out.places[i];
        if (sf_queue_count(&place->tokens) + flight->give[i] > place->capacity)
            full |= 1U << i;
    }
    return full;
}

/* What a rule is given, with what specfork_net_peek() needs behind it. */
struct sf_proposal {
    struct specfork_firing firing;
    const struct sf_stage *stage;
};

/* Returns whether the tokens let the transition start. If not, the inputs that hold less than
 * `take` are what it waits for; if there are none, its rule has refused. */
static inline bool sf_propose(struct specfork_net *net, const struct sf_stage *stage,
                              struct sf_proposal *proposal)
{
    struct specfork_firing *const firing = &proposal->firing;
    __builtin_memcpy(firing->take, stage->in.weights, sizeof firing->take);
    firing->in[0] = NULL;
    for (size_t i = 0; i < stage->in.count; i++) {
        const struct sf_place *const place = stage->in.places[i];
        firing->in[i] = sf_queue_count(&place->tokens) ? sf_token_at(place, 0) : NULL;
        if (!firing->in[i] && !(stage->optional_inputs >> i & 1))
            return false;
    }
    __builtin_memcpy(firing->give, stage->out.weights, sizeof firing->give);
    firing->delay = stage->given.delay;
    firing->token = firing->in[0] ? *firing->in[0] : (struct specfork_token){0};
    if (stage->given.rule) {
        const enum sf_phase phase = net->phase;
        proposal->stage = stage;
        net->phase = SF_NET_IN_RULE;
        const bool agrees = stage->given.rule(stage->given.context, firing);
        net->phase = phase;
        if (!agrees)
            return false;
    }
    for (size_t i = 0; i < stage->in.count; i++) {
        if (sf_queue_count(&stage->in.places[i]->tokens) < firing->take[i])
            return false;
    }
    return true;
}

#endif
