/* The processes that take quanta, and what is known of each. */
#ifndef SF_SYSTEMC_INITIATORS_H
#define SF_SYSTEMC_INITIATORS_H

#include "base/span.h"
#include "preload/systemc/causes.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/local_time.h"
#include "preload/systemc/pace.h"

/* A CPU and a timer that wake in the same instant run in an order that depends on how they were
 * queued. A few coupled instructions around the event make that order the coupled run's. */
#define MARGIN_NS 100
/* These show what kind of process it is. */
#define FIRST_STEPS 2
#define IN_LAST_TWO 3 /* of bits, one for each time */

/* What it is told on a grant of one tick, and the search for the least on which it advances. */
struct finest {
    uint64_t length;
    uint64_t found;
    unsigned stalls;
    unsigned crawls;
    bool is_searching;
};

struct initiator {
    const void *process;
    size_t number; /* from 1 */
    struct initiator *next;
    bool uses_keeper;
    bool is_aligned; /* its quanta end on multiples of their length */
    bool is_device;  /* it only reads the global quantum, as to poll once in each */

    uint64_t quantum; /* the global one, or its own */
    struct sf_span grant;
    uint64_t shown;  /* the length that it was told */
    bool is_ahead;   /* the grant is long */
    bool is_running; /* ahead, and it has not waited since the grant */
    uint64_t lead;
    uint64_t busy_until;   /* it may have run up to here without looking */
    uint64_t synced_until; /* the end of its latest synchronisation */
    uint64_t checks;       /* since it last let time pass, but for those in `keeper_checks` */
    const void *updates;   /* the head of the kernel's list that is not its work */

    struct local_time local_time;
    uint64_t local_at_action; /* in a step, where it is less than one instruction */
    uint64_t local_at_sleep;
    struct cause
        *time_read;      /* one that matters unless the rest of the activation shows otherwise */
    bool has_just_asked; /* so its keeper reads the time next */
    struct site *last_comparison; /* of a time, in this step */
    uint64_t last_addend;

    struct pace pace;
    struct finest finest;
    unsigned quantum_reads;      /* of the global quantum, since the grant */
    unsigned read_in_grants;     /* a bit for each earlier grant */
    unsigned asked_before_waits; /* a bit for each: whether it had asked for that quantum */
    unsigned unasked_steps;
    unsigned unused_grants; /* in a row */
    uint64_t rest;          /* grants that will be the finest */
    unsigned strays;        /* steps in a row that look like quanta of its own */
    unsigned steps;         /* of late */
    unsigned coarse_steps;
    bool has_used_grant;

    struct specfork_core *accesses; /* NULL while it is the only one */
    uint64_t transport_calls;
    bool has_run_up;
    bool shows_data; /* its accesses to memory are seen */

    struct node *wake_up;
    struct cause actions;
    struct cause short_steps;
};

extern struct initiator *initiators;
extern struct initiator *initiator_latest;
/* Whose accesses the runtime notes now, or NULL. Any question for a quantum has to clear it. */
extern struct initiator *initiator_reporting;
extern uint64_t initiators_margin;
/* How often the running process has asked its keeper whether to synchronise. */
extern uint64_t keeper_checks;

struct initiator *initiator_find(const void *process);
struct initiator *initiator_add(const void *process, const char *name);
/* Another object has been made at this address. */
void initiator_forget(const void *process);

/* Of the running process, or NULL. It may be a device. */
static inline struct initiator *initiator_record(void)
{
    const void *const process = sc_kernel_current_process();
    return initiator_latest->process == process ? initiator_latest : initiator_find(process);
}

/* NULL unless an initiator runs. Other threads of the host must not call it. */
static inline struct initiator *initiator_running(void)
{
    struct initiator *const initiator = sc_kernel_now ? initiator_record() : NULL;
    return initiator && !initiator->is_device ? initiator : NULL;
}

/* It has shown that it goes by its grants. */
static inline bool initiator_is_cpu(const struct initiator *initiator)
{
    return initiator->pace.has_checks || initiator->has_used_grant;
}

static inline const char *initiator_name(const struct initiator *initiator)
{
    return initiator->actions.name;
}

/* Of all initiators. */
extern uint64_t initiators_busy_until;
void initiator_set_busy(struct initiator *initiator, uint64_t until);

#endif
