/* specfork: accelerators at the speed of lazy synchronisation, with the result of eager
 * synchronisation.
 *
 * A net counts in cycles, all else in the simulator's ticks. A call that returns int gives -errno
 * on failure. A fault in a net or a device gets one message, and fails every later call on it.
 * Each struct with a `size` wants its sizeof there, so that it can grow. One thread at a time. */
#ifndef SPECFORK_ACCEL_H
#define SPECFORK_ACCEL_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPECFORK_NEVER UINT64_MAX

/* Nets: when things happen. See specfork_net_create(3). */

#define SPECFORK_MAX_ARCS 8

struct specfork_net;

struct specfork_token {
    uint64_t field[4];
};

struct specfork_place {
    size_t size;
    const char *name;
    uint64_t capacity;           /* 0: no limit */
    uint64_t tokens;             /* at the start, and whenever the net has nothing to do */
    struct specfork_token token; /* what each of those holds */
    uint64_t is_open;            /* not 0: to wait for the outside here is no deadlock */
};

struct specfork_arc {
    const char *place;
    uint32_t weight;      /* 0 means 1 */
    uint32_t is_optional; /* of an input: the rule is asked even if the place is empty */
};

/* A firing that is about to start. The net fills it in from the transition; a rule may change it.
 */
struct specfork_firing {
    const struct specfork_token *in[SPECFORK_MAX_ARCS]; /* each input's oldest token, or NULL */
    uint32_t take[SPECFORK_MAX_ARCS];
    uint32_t give[SPECFORK_MAX_ARCS];
    uint64_t delay;
    struct specfork_token token; /* what the outputs get; at first a copy of in[0] */
};

struct specfork_transition {
    size_t size;
    const char *name;
    struct specfork_arc in[SPECFORK_MAX_ARCS];
    struct specfork_arc out[SPECFORK_MAX_ARCS];
    uint64_t delay;    /* from taking the inputs to giving the outputs, if there is room */
    uint64_t depth;    /* firings under way at once; 0 means 1. They end in order. */
    uint64_t interval; /* at least, between two starts and between two ends */
    const char *dma;   /* each firing issues the oldest access with this tag, and waits for it */
    /* The guard: returns 0 to refuse. It may depend only on the tokens, and change only `firing`.
     */
    int (*rule)(void *context, struct specfork_firing *firing);
    /* Called as a firing ends. It may put and take tokens, record accesses and interrupt. */
    void (*effect)(void *context, const struct specfork_token *token);
    void *context;
};

struct specfork_stage_usage {
    size_t size;
    const char *name;
    uint64_t firings; /* that have started */
    uint64_t busy;    /* cycles with a firing under way, and no stall */
    uint64_t stalled; /* cycles in which a result waited for room */
};

/* Returns NULL after a message. */
struct specfork_net *specfork_net_create(const char *name);
void specfork_net_destroy(struct specfork_net *net);
/* Each returns the number of what it has added, from 0. Add a place before its transitions. */
int specfork_net_add_place(struct specfork_net *net, const struct specfork_place *place);
int specfork_net_add_transition(struct specfork_net *net,
                                const struct specfork_transition *transition);

/* In the current cycle. Each returns -EAGAIN, with no message, if the place is full or empty. */
int specfork_net_put(struct specfork_net *net, int place, const struct specfork_token *token);
int specfork_net_take(struct specfork_net *net, int place, struct specfork_token *token);
/* For a rule: the token behind `index` older ones in one of its inputs, or NULL. */
const struct specfork_token *specfork_net_peek(const struct specfork_firing *firing, size_t input,
                                               size_t index);

/* Does all that happens up to and in `cycle`, which becomes the current one. */
int specfork_net_advance(struct specfork_net *net, uint64_t cycle);
/* Runs until nothing more happens, and fails on a deadlock. -ETIMEDOUT: still running at `limit`.
 */
int specfork_net_finish(struct specfork_net *net, uint64_t limit);
uint64_t specfork_net_now(const struct specfork_net *net);
/* Nothing happens by itself before this cycle, which may be SPECFORK_NEVER. */
uint64_t specfork_net_next(const struct specfork_net *net);

/* Returns -ENOENT, with no message, behind the last transition. */
int specfork_net_get_usage(const struct specfork_net *net, int transition,
                           struct specfork_stage_usage *usage);
int specfork_net_write_dot(const struct specfork_net *net, FILE *file);

/* The platform's side: all its accelerators, and their way to memory. See
 * specfork_accel_create(3). In mode "exact", any call with a `now` may be where a speculative run
 * is rolled back, and what the callbacks do may be speculative. */

struct specfork_level;
struct specfork_port;

struct specfork_accel {
    unsigned char watched[16384]; /* only specfork_accel_is_watched() may look at it */
};

struct specfork_accel_options {
    size_t size;
    const char *sync;  /* "exact" (the default), "eager", "lazy" or "hybrid" */
    uint64_t interval; /* between the catch-ups of "hybrid" */
    /* Moves bytes from or to the platform's memory, in no time. Returns 0 or -errno. */
    int (*transfer)(void *context, uint64_t address, void *data, size_t size, int is_write);
    /* A device's line has changed at tick `when`, which the CPU may have passed. */
    void (*interrupt)(void *context, struct specfork_port *port, int level, uint64_t when);
    void *context;
    /* Two promises that make "exact" fast. */
    uint64_t has_one_cpu;     /* nothing else runs ahead, and it sees a line change at once */
    uint64_t reports_touches; /* specfork_accel_touch() comes before each load and store */
};

/* A link, a cache or a memory. It gives times only; the bytes stay in the platform's memory. */
struct specfork_level_options {
    size_t size;
    const char *name;
    struct specfork_level *below; /* where requests go on; NULL for a memory */
    uint64_t latency;             /* of a request on its way in */
    uint64_t reply_latency;       /* of its answer on the way out */
    uint64_t open_requests;       /* at most; the others wait in order. 0: no limit */
    uint64_t cache_size;          /* in bytes; 0: not a cache */
    uint64_t cache_line;          /* 0 means 64 */
    uint64_t cache_ways;          /* 0 means 8 */
};

struct specfork_level_usage {
    size_t size;
    uint64_t requests;
    uint64_t hits;
    uint64_t waited; /* ticks, by all requests together, because too many were open */
};

/* Both return NULL after a message. */
struct specfork_accel *specfork_accel_create(const struct specfork_accel_options *options);
struct specfork_level *specfork_accel_add_level(struct specfork_accel *accel,
                                                const struct specfork_level_options *options);
void specfork_accel_destroy(struct specfork_accel *accel);
int specfork_level_get_usage(const struct specfork_level *level,
                             struct specfork_level_usage *usage);

/* In place of specfork_quantum(): lets the devices catch up as the mode says, and returns how far
 * the CPU may run, 1..wanted. Returns 0 once a device has failed. */
uint64_t specfork_accel_quantum(struct specfork_accel *accel, uint64_t now, uint64_t wanted);
/* Does all that happens up to and at `now`, in any mode. */
int specfork_accel_advance(struct specfork_accel *accel, uint64_t now);
/* The same, for the end of the run. Only then are its results known to be right. */
int specfork_accel_finish(struct specfork_accel *accel, uint64_t now);
/* Nothing happens by itself before this tick, which may be SPECFORK_NEVER. */
uint64_t specfork_accel_next(const struct specfork_accel *accel);
/* A load or store of a register, by an instruction that began at `now`. Returns what the device
 * does. */
int specfork_accel_access(struct specfork_port *port, uint64_t now, uint64_t offset, size_t size,
                          uint64_t *value, int is_write);

static inline int specfork_accel_is_watched(const struct specfork_accel *accel, uint64_t address,
                                            uint64_t size)
{
    return size > 64 || accel->watched[address / 4096 % sizeof accel->watched];
}

/* Before a load or store of memory: lets the devices catch up if one may use those bytes. */
static inline void specfork_accel_touch(struct specfork_accel *accel, uint64_t now,
                                        uint64_t address, uint64_t size)
{
    if (__builtin_expect(specfork_accel_is_watched(accel, address, size), 0))
        (void)specfork_accel_advance(accel, now);
}

/* A device's side. See specfork_accel_attach(3). */

struct specfork_device {
    size_t size;
    const char *name;
    uint64_t period;               /* ticks in a cycle; 0 means 1 */
    struct specfork_level *memory; /* where its DMA goes; NULL for no latency */
    /* Its registers. Returns 0, or -errno for a bus error. */
    int (*access)(void *context, uint64_t offset, size_t size, uint64_t *value, int is_write);
    /* Either a net tells when the recorded accesses happen... */
    struct specfork_net *net;
    /* ...or the device does one cycle, and returns the next that it needs, or SPECFORK_NEVER. */
    uint64_t (*clock)(void *context, uint64_t cycle);
    /* specfork_port_dma() is over. The next cycle is clocked, as it is after an access. */
    void (*answer)(void *context, uint64_t id, int error);
    void (*destroy)(void *context);
    void *context;
};

/* Returns NULL after a message. Otherwise the net is destroyed with `accel`. */
struct specfork_port *specfork_accel_attach(struct specfork_accel *accel,
                                            const struct specfork_device *device);

/* The rest is for a device's own callbacks. */
void specfork_port_interrupt(struct specfork_port *port, int level);
/* With a net: reads at once, and queues the access under `tag`. A NULL tag queues nothing. */
int specfork_port_read(struct specfork_port *port, const char *tag, uint64_t address, void *data,
                       size_t size);
/* With a net: keeps a copy, which reaches memory when the net issues it. */
int specfork_port_write(struct specfork_port *port, const char *tag, uint64_t address,
                        const void *data, size_t size);
/* With a clock: sends a request now. `data` must last until its answer. */
int specfork_port_dma(struct specfork_port *port, uint64_t id, uint64_t address, void *data,
                      size_t size, int is_write);

#ifdef __cplusplus
}
#endif

#endif
