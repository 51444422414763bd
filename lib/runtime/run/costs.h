/* Where the time of a run went, beside simulating, and the cores that it has for that. */
#ifndef SF_COSTS_H
#define SF_COSTS_H

#include <stdint.h>

/* Running totals, in memory that the leaders share with their backup. */
struct sf_leader_costs {
    uint64_t rewinds;
    uint64_t rollbacks;     /* those of them that were the last for their event */
    uint64_t snapshots_ns;  /* taking and restoring them */
    uint64_t searches_ns;   /* a part of that */
    uint64_t repeats_ns;    /* executing what was then rewound */
    uint64_t written_bytes; /* no total: what the latest search found */
};

struct sf_costs {
    uint64_t cores;
    uint64_t began;
    uint64_t forks_ns;
    uint64_t latest_fork_ns;
    uint64_t checkpoints_ns;
    uint64_t repeats_ns;        /* a sleeping backup's catching up */
    uint64_t repeated_calls_ns; /* the part of that which system calls caused */
    long repeated_call;         /* the latest of those */
    const volatile struct sf_leader_costs *of_leaders;
};

extern const struct sf_costs *const sf_costs;

/* This many runs share the cores. */
void sf_costs_reset(uint64_t side_by_side);
void sf_costs_include(const struct sf_leader_costs *of_leaders);
/* What the backup paid to start a leader, and what the leader then paid to enter the sandbox. */
void sf_costs_book_fork(uint64_t nanoseconds);
void sf_costs_book_setup(uint64_t nanoseconds);
void sf_costs_book_checkpoint(uint64_t nanoseconds);
void sf_costs_book_repeat(uint64_t nanoseconds);
void sf_costs_blame_call(long call, uint64_t nanoseconds);

/* Of the backup and its leaders together. */
uint64_t sf_costs_of_checkpoints(void);
uint64_t sf_costs_of_repeats(void);

#endif
