/* The state of the run, which all of the runtime reads and only this module changes.
 *
 * This code runs inside someone else's process, and a speculative copy of that process must take
 * the same path as the real one. So, once started, the runtime:
 *   - never allocates from the simulator's heap or maps memory,
 *   - makes its own system calls with sf_syscall(), which the sandbox lets pass and which leaves
 *     errno alone,
 *   - uses no floating point,
 *   - keeps large buffers off the stack, which may be a small coroutine stack. */
#ifndef SF_RUN_H
#define SF_RUN_H

#include "base/units.h"
#include "runtime/logic/detour.h"
#include "runtime/logic/timeline.h"
#include "runtime/run/options.h"

/* A helper that has waited this long for the original ends. The original may have taken another
 * path, and be waiting for the last copy of a pipe or a lock to be closed. */
#define SF_HELPER_PATIENCE SF_SECOND

#define SF_QUANTUM_MEMORY 1024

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
    uint64_t digest; /* of all events in any order, to notice when two copies part ways */
    uint64_t first_tick;
    uint64_t quantum; /* the longest that was asked for lately */
    uint64_t step;    /* the least that time has moved on a grant of one tick, or SF_NEVER */
    uint64_t lead_widened_at; /* a wider lead cannot reach back before this */
    uint64_t first_lead;
    uint64_t long_grants;
    struct sf_span last_long_grant;
    uint64_t last_long_call;
    uint64_t look_back; /* the calls by which an event of unknown time may trail its cause */
    uint64_t queue_cuts;
    uint64_t conflicts; /* events in which cores met in memory */
    uint64_t parallel_quanta;
    uint64_t unasked_steps; /* coupled ones that an adapter granted by itself */
    bool is_plain;          /* mode off, with nothing to cut at */
    bool last_was_coupled;
    int pid;
    struct sf_options options;
};

/* Not part of it: this stays with the process. */
struct sf_process {
    enum sf_role role;
    /* Until this many quanta have been granted, each is one tick and no guard need be asked. */
    uint64_t coupled_until_call;
};

extern struct sf_run sf_run_state;
extern struct sf_process sf_process_state;
static const struct sf_run *const sf_run = &sf_run_state;
static const struct sf_process *const sf_process = &sf_process_state;

/* Begins a run, in which this process has no role yet. Returns 0, or -errno after a message. */
int sf_run_open(const struct specfork_options *options);
void sf_run_take_role(enum sf_role role);
void sf_run_couple_calls_until(uint64_t call);
void sf_run_note_first_tick(uint64_t now);
void sf_run_stop_being_strict(void);

void sf_run_look_back(uint64_t calls);
/* The grant in which an event of unknown time that is reported now may have begun. */
struct sf_span sf_run_suspect_grant(void);

/* The ticks that have to run coupled for an event. `when` is SF_NEVER if its time is unknown. */
struct sf_span sf_run_window_of(uint64_t when);
void sf_run_couple(struct sf_span window);
/* See struct sf_doubt. */
void sf_run_doubt(struct sf_span ticks, uint64_t calls);
void sf_run_follow(const struct sf_detour *detour);
void sf_run_widen_lead(uint64_t lead);
void sf_run_digest(uint64_t when);

void sf_run_count_event(void);
void sf_run_count_miss(void);
void sf_run_count_rollback(void);
void sf_run_count_fallback(void);
void sf_run_count_queue_cut(void);
void sf_run_count_conflict(void);
void sf_run_count_parallel_quantum(void);
void sf_run_count_unasked_steps(uint64_t steps);
/* A fork is counted before it is made, so that the child knows, and taken back if it fails. */
void sf_run_count_fork(void);
void sf_run_take_back_fork(void);
struct specfork_counters sf_run_counters(void);

/* Grants of one tick. */
static inline uint64_t sf_run_steps(void)
{
    return sf_run->counters.quanta + sf_run->unasked_steps - sf_run->long_grants;
}

/* Whether an event of unknown time would still be put down to the latest long grant. */
static inline bool sf_run_looks_back_at_long_grant(void)
{
    return sf_run->long_grants > 0 &&
           sf_run->counters.quanta - sf_run->last_long_call <= sf_run->look_back + 1 &&
           sf_run->look_back > 0;
}

/* The time after which to give up on a helper, or on hearing more from it. */
static inline uint64_t sf_run_patience(uint64_t usual_ns)
{
    return usual_ns * sf_run->options.patience;
}

/* These two are inline because a coupled run calls them in every tick. */
static inline void sf_run_begin_quantum(uint64_t now, uint64_t wanted)
{
    struct sf_run *const run = &sf_run_state;
    const uint64_t step = now - run->timeline.now;
    if (run->last_was_coupled && step > 0) {
        run->counters.coupled_ticks += step;
        run->step = sf_min(run->step, step);
    }
    sf_timeline_advance(&run->timeline, now);
    if (wanted > run->quantum || run->counters.quanta % SF_QUANTUM_MEMORY == 0)
        run->quantum = sf_max(wanted, run->quantum - run->quantum / 8);
}

static inline void sf_run_grant(uint64_t length, uint64_t wanted)
{
    struct sf_run *const run = &sf_run_state;
    sf_timeline_grant(&run->timeline, length);
    run->last_was_coupled = length == 1 && (wanted > 1 || sf_process->role == SF_ROLE_COUPLED);
    if (length > 1) {
        run->long_grants++;
        run->last_long_grant = (struct sf_span){run->timeline.now, run->timeline.now + length};
        run->last_long_call = run->counters.quanta;
    }
    run->counters.quanta++;
}

#endif
