/* What the adapters need beyond the three calls. These may change with any version. */
#ifndef SF_PRIVATE_H
#define SF_PRIVATE_H

#include <stdbool.h>
#include <stdint.h>

enum sf_event_trait {
    SF_EVENT_SILENT = 1,   /* no interrupt comes in it, so it is not counted */
    SF_EVENT_ON_TIME = 2,  /* the long grants that it touches were given up before it */
    SF_EVENT_FORESEEN = 4, /* it was expected, so no other forecast need learn of it */
    SF_EVENT_QUEUED = 8,   /* every run will expect it, so no hint or scout need tell of it */
};

/* Like specfork_event(), for the thread that asks for quanta. */
void specfork_private_report(uint64_t when, unsigned traits);

/* Like specfork_quantum(), for a caller that will take one tick only. It stands for `steps`. */
void specfork_private_step(uint64_t now, uint64_t wanted, uint64_t steps);

/* `describe` ends the sentence "N% of the run was coupled, because", or returns NULL. */
void specfork_private_blame(const char *(*describe)(void));

/* For the timeline: what the events that are reported next are called, or NULL. */
void specfork_private_name_events(const char *name);

/* An event will probably come in these ticks. Unlike an announced event, this is never late. */
void specfork_private_expect(uint64_t first, uint64_t last);

/* For how many ticks running coupled costs about as much as a rollback. */
uint64_t specfork_private_rollback_price(void);

/* The simulator overshoots cuts, so the lead must be at least this from now on. */
void specfork_private_widen_lead(uint64_t lead);

/* An event of unknown time may be reported up to this many quanta after the one that caused it. */
void specfork_private_look_back(uint64_t calls);

/* Ends a leader or a scout, so that only the original gets past. Returns whether that is free to
 * make system calls, which it is not while it repeats a leader's. */
bool specfork_private_leave_speculation(void);

/* The run is about to end, so a checkpoint before the next long quantum would save repeating it. */
void specfork_private_expect_end(void);

/* A branch gives up the memory that it shares with its trunk's helpers. It runs coupled. */
void specfork_private_leave_trunk(void);

/* An event was seen late, as the simulator ran far on when it was granted one tick. */
void specfork_private_overshot(uint64_t when);

/* Whether this process only looks ahead, so that nothing it computes is kept. */
bool specfork_private_is_scout(void);

/* Whether to report an estimate for an event of unknown time. Only a scout may, as a wrong estimate
 * then costs no more than a rollback, and only while they prove good. */
bool specfork_private_takes_estimates(void);

/* The accesses that follow are those of a core that goes on at `now` with a grant which is not the
 * latest. `until` is its end, or 0 for a step. */
void specfork_private_resume_turn(uint64_t now, uint64_t until);

/* Stays coupled for a little, as cores that have met mostly do so again at once. */
void specfork_private_linger(void);

/* The core that this thread has run is done. That saves the next grant a reach into its cache. */
void specfork_private_leave_turn(void);

/* In a run with a probe, `observe` is called before each quantum. Call it before the start. */
void specfork_private_observe(void (*observe)(uint64_t now));

#endif
