/* Mode auto's choice of plan, from measured costs. Pure logic.
 *
 * The run is divided into epochs. While an epoch loses little time, the plan stays. Otherwise the
 * other plans are tried, and the fastest is kept. What a trial showed is trusted for many times as
 * long as the trial took, so that all trials together take a small share of the run. */
#ifndef SF_GOVERNOR_H
#define SF_GOVERNOR_H

#include <stdbool.h>
#include <stdint.h>

/* In the order in which they are tried. */
enum sf_plan {
    SF_PLAN_SCOUT,
    SF_PLAN_LOCKSTEP,
    SF_PLAN_CHECKPOINT,
    SF_PLAN_COUPLED,
    SF_PLANS
};

/* Running totals. */
struct sf_progress {
    uint64_t wall_ns;
    uint64_t ticks;
    uint64_t coupled_ticks;
    uint64_t restarts; /* rollbacks by fork, and fallbacks */
    uint64_t rewinds;
    uint64_t searches_ns;   /* for newly written pages */
    uint64_t lost_ns;       /* in forks, checkpoints and executing twice */
    uint64_t restart_ns;    /* not a total: what the latest start of a leader cost */
    uint64_t written_bytes; /* nor this: by the latest leader */
};

struct sf_pace {
    uint64_t wall_ns;
    uint64_t ticks;
};

struct sf_governor {
    enum sf_plan plan;
    struct sf_progress epoch; /* the totals when it began */
    struct {
        struct sf_pace pace;
        uint64_t trusted_until;
        uint64_t wall_ns;
    } plans[SF_PLANS];
    struct sf_pace fastest; /* of any guarded epoch */
    uint64_t changes;
    bool has_cores; /* more than one */
    bool is_on_trial;
    bool has_forgiven;
    bool needs_no_core; /* the latest plan but coupling was the checkpoint guard, and lost little */
};

/* The checkpoint plan keeps one core busy, and the other guarded plans two. So it is the one to
 * begin with and to return to. */
void sf_governor_init(struct sf_governor *governor, enum sf_plan first, bool has_cores,
                      struct sf_progress now);

/* What happened since the last review is not to be held against the plan. */
void sf_governor_begin_epoch(struct sf_governor *governor, struct sf_progress now);

/* Changes the plan at once, with no judgement of the old one. */
void sf_governor_try(struct sf_governor *governor, enum sf_plan plan, struct sf_progress now);

/* `allowed` has a bit for each plan that can be used; running coupled always can. */
enum sf_plan sf_governor_review(struct sf_governor *governor, struct sf_progress now,
                                unsigned allowed);

#endif
