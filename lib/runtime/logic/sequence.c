#include "runtime/logic/sequence.h"

#include "base/compiler.h"

#define DIGEST_FACTOR UINT64_C(0x9e3779b97f4a7c15)
#define TRUSTED 2
#define MOST_TRUST 4

static uint32_t context_of(const struct sf_sequence *sequence, size_t depth)
{
    const uint64_t earlier = depth > 0 ? sequence->gaps[1] * DIGEST_FACTOR : 0;
    return (uint32_t)((earlier + sequence->gaps[0]) * DIGEST_FACTOR >> 32);
}

void sf_sequence_observe(struct sf_sequence *sequence, uint64_t when)
{
    if (when <= sequence->latest)
        return;
    const uint64_t gap = when - sequence->latest;
    for (size_t depth = 0; depth < SF_COUNT(sequence->successors) && gap <= UINT32_MAX; depth++) {
        const uint32_t context = context_of(sequence, depth);
        struct sf_successor *const known =
            &sequence->successors[depth][(context >> 16) % SF_CONTEXTS];
        if (known->context == (uint16_t)context && known->gap == gap)
            known->trust = (uint16_t)sf_min(known->trust + 1U, MOST_TRUST);
        else if (known->trust > 1)
            known->trust--;
        else
            *known = (struct sf_successor){(uint32_t)gap, (uint16_t)context, 1};
    }
    sequence->gaps[1] = sequence->gaps[0];
    sequence->gaps[0] = gap;
    sequence->latest = when;
}

struct sf_span sf_sequence_next(const struct sf_sequence *sequence, uint64_t now)
{
    uint64_t next = SF_NEVER;
    for (size_t depth = 0; depth < SF_COUNT(sequence->successors); depth++) {
        const uint32_t context = context_of(sequence, depth);
        const struct sf_successor known =
            sequence->successors[depth][(context >> 16) % SF_CONTEXTS];
        const uint64_t tick = sf_add(sequence->latest, known.gap);
        if (known.context == (uint16_t)context && known.trust >= TRUSTED && tick >= now)
            next = sf_min(next, tick);
    }
    return (struct sf_span){next, sf_add(next, 1)};
}
