/* Software that takes the same path raises its events the same numbers of ticks apart. This learns
 * which gap follows the latest one, and which the latest two. Pure logic. */
#ifndef SF_SEQUENCE_H
#define SF_SEQUENCE_H

#include "base/span.h"

#define SF_CONTEXTS 128

struct sf_sequence {
    uint64_t latest;  /* event */
    uint64_t gaps[2]; /* before it, the nearest first */
    struct sf_successor {
        uint32_t gap;
        uint16_t context; /* more bits of its digest */
        uint16_t trust;
    } successors[2][SF_CONTEXTS];
};

void sf_sequence_observe(struct sf_sequence *sequence, uint64_t when);

/* The earliest tick from `now` on at which an event is expected. It begins at SF_NEVER if there is
 * none. */
struct sf_span sf_sequence_next(const struct sf_sequence *sequence, uint64_t now);

#endif
