#include "preload/systemc/pace.h"

#define TYPICAL_MEMORY 8
/* Instructions differ by less than this on average, and strides between checks by more. */
#define STEPS_PER_CHECK 4

void pace_note_step(struct pace *pace, uint64_t step, uint64_t checks)
{
    pace->has_checks |= checks > 0;
    if (step == pace->latest && step == pace->typical && checks <= 1)
        return;
    const uint64_t each = step / sf_max(1, checks);
    const uint64_t clipped = sf_min(step, sf_mul(pace->typical, 2));
    pace->shortest = pace->latest == 0 ? each : sf_min(pace->shortest, each);
    pace->varies |= pace->latest > 0 && step != pace->latest;
    pace->typical = pace->typical == 0 || step < pace->typical / STEPS_PER_CHECK
                        ? step
                        : (pace->typical * (TYPICAL_MEMORY - 1) + clipped) / TYPICAL_MEMORY;
    pace->longest = sf_max(pace->longest, step);
    pace->latest = step;
}

void pace_note_timeless_check(struct pace *pace)
{
    pace->shortest = 0;
}

void pace_note_quantum(struct pace *pace, uint64_t delay, uint64_t inside, uint64_t checks)
{
    pace->is_diligent = checks > 0 && inside / STEPS_PER_CHECK <= sf_mul(checks, pace->typical);
    pace->adds_up |= sf_mul(checks, pace->shortest) <= delay;
}

/* A model may make two checks where the first is enough for a step. */
bool pace_is_too_short(const struct pace *pace, uint64_t delay, uint64_t checks)
{
    const uint64_t least = sf_mul(checks, pace->shortest);
    return delay < least && (pace->adds_up || sf_add(least, 2 * pace->shortest) < sf_mul(delay, 2));
}

bool pace_is_too_long(const struct pace *pace, uint64_t delay, uint64_t checks)
{
    return pace->is_diligent && delay > sf_mul(checks + 1, pace->longest);
}
