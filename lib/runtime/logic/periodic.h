/* Learns periods from the times of events: several interleaved, each with jitter. After Glaeser
 * et al., "Temporal decoupling with error-bounded predictive quantum control". Pure logic. */
#ifndef SF_PERIODIC_H
#define SF_PERIODIC_H

#include "base/span.h"

#define SF_MAX_PERIODS 8
#define SF_UNEXPLAINED 64

struct sf_period {
    uint64_t last;   /* time of its latest event */
    uint64_t length; /* 0 if this slot is free */
    uint64_t widest; /* the largest error that still counts as jitter */
    uint64_t jitter; /* the largest recent error of its prediction */
};

struct sf_periodic {
    struct sf_period periods[SF_MAX_PERIODS];
    uint64_t unexplained[SF_UNEXPLAINED]; /* events that fit no period, oldest first */
    size_t unexplained_count;
};

/* `quantum` bounds the jitter that is worth covering. */
void sf_periodic_observe(struct sf_periodic *periodic, uint64_t when, uint64_t quantum);

/* The earliest window that is not over at `now` and in which an event is expected. It begins at
 * SF_NEVER if there is none. */
struct sf_span sf_periodic_next(const struct sf_periodic *periodic, uint64_t now);

#endif
