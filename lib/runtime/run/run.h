/* The state of the run, which the three calls and the guard share.
 *
 * This code runs inside someone else's process, and a speculative copy of that process must take
 * the same path as the real one. So, once started, the runtime:
 *   - never allocates from the simulator's heap or maps memory,
 *   - makes its own system calls with sf_syscall(), which the sandbox lets pass and which leaves
 *     errno alone,
 *   - keeps large buffers off the stack, which may be a small coroutine stack. */
#ifndef SF_RUN_H
#define SF_RUN_H

#include "base/units.h"
#include "runtime/logic/timeline.h"
#include "runtime/run/options.h"

/* A helper that has waited this long for the original ends. The original may have taken another
 * path, and be waiting for the last copy of a pipe or a lock to be closed. */
#define SF_HELPER_PATIENCE SF_SECOND

enum sf_role {
    SF_ROLE_UNSTARTED,
    SF_ROLE_COUPLED,   /* every quantum is one tick */
    SF_ROLE_UNGUARDED, /* long quanta with no way back */
    SF_ROLE_BACKUP,    /* the original process: it executes only what is proven */
    SF_ROLE_LEADER,    /* a disposable copy that runs ahead */
    SF_ROLE_SCOUT,     /* one that runs further ahead, and only reports when events come */
};

/* Part of the simulation's state: forked, discarded and adopted with it. */
struct sf_run {
    struct sf_timeline timeline;
    struct specfork_counters counters;
    uint64_t digest; /* of all events, to notice when two copies part ways */
    uint64_t first_tick;
    uint64_t quantum;         /* the longest that was asked for lately */
    uint64_t lead_widened_at; /* a wider lead cannot reach back before this */
    uint64_t first_lead;
    uint64_t queue_cuts;
    uint64_t runs_on;
    bool is_plain; /* mode off, with nothing to cut at */
    bool last_was_coupled;
    int pid;
    struct sf_options options;
};

extern struct sf_run sf_run;
extern enum sf_role sf_role;
/* Until this many quanta have been granted, each is one tick and no guard need be asked. */
extern uint64_t sf_coupled_until_call;

void sf_run_reset(void);
struct specfork_counters sf_run_counters(void);

#endif
