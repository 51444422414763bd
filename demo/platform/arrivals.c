#include "platform/arrivals.h"

#include "platform/mix.h"

#include <math.h>

#define BURST_LENGTH 8
#define GAP_IN_BURST 3000
/* Added to a period, so that it is no multiple of a quantum and its phase wanders. */
#define LARGEST_SKEW 1237
#define PHASE_LENGTH UINT64_C(250000000)
#define STORM_FACTOR 200

const char *const arrival_names[ARRIVAL_KINDS] = {"periodic", "poisson", "bursts", "reactive",
                                                  "phases"};

/* PHASES goes round these. */
static const struct {
    enum arrival_kind kind;
    uint64_t speed_up;
} phases[] = {{PERIODIC, 1}, {POISSON, STORM_FACTOR}, {REACTIVE, 1}, {POISSON, 1}};

static struct arrivals current_pattern(const struct arrivals *arrivals, uint64_t now)
{
    struct arrivals pattern = *arrivals;
    if (arrivals->kind == PHASES) {
        const uint64_t phase = now / PHASE_LENGTH % (sizeof phases / sizeof phases[0]);
        pattern.kind = phases[phase].kind;
        pattern.interval = arrivals->interval / phases[phase].speed_up + 1;
    }
    return pattern;
}

bool arrivals_wait_for_answer(const struct arrivals *arrivals, uint64_t now)
{
    return current_pattern(arrivals, now).kind == REACTIVE;
}

static uint64_t exponential(uint64_t *random, uint64_t mean)
{
    const double uniform = (double)(next_random(random) >> 11) * 0x1p-53;
    return 1 + (uint64_t)(-log(1.0 - uniform) * (double)mean);
}

uint64_t arrivals_next_gap(struct arrivals *arrivals, uint64_t now)
{
    const struct arrivals pattern = current_pattern(arrivals, now);
    const uint64_t interval = pattern.interval;
    const uint64_t index = arrivals->count++;
    if (pattern.kind == PERIODIC) {
        const uint64_t skew = interval / 100 < LARGEST_SKEW ? (interval / 100) | 1 : LARGEST_SKEW;
        return (index == 0 ? interval / 2 : interval) + skew;
    }
    if (pattern.kind == REACTIVE)
        return 1 + interval / 2 + next_random(&arrivals->random) % interval;
    if (pattern.kind == BURSTS)
        return exponential(&arrivals->random,
                           index % BURST_LENGTH ? GAP_IN_BURST : BURST_LENGTH * interval);
    return exponential(&arrivals->random, interval);
}
