#include "runtime/logic/periodic.h"

#define MOST_SKIPPED 3  /* beats in a row without an event, before a period is given up */
#define EXACT_BEATS 2   /* earlier events that show a period without jitter */
#define JITTERY_BEATS 4 /* and one with */
#define WIDEST_QUANTA 4 /* covering more jitter costs as much as a rollback */
#define GAP_PER_JITTER 24
#define CANDIDATES 24

static uint64_t difference(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

static uint64_t margin_of(const struct sf_period *period)
{
    return period->jitter + period->jitter / 2;
}

/* Among dense events, a wide tolerance would find a period anywhere. */
static uint64_t widest_jitter(const struct sf_periodic *periodic, uint64_t when, uint64_t length,
                              uint64_t quantum)
{
    const size_t recent = sf_min(periodic->unexplained_count, CANDIDATES);
    const uint64_t mean_gap =
        (when - periodic->unexplained[periodic->unexplained_count - recent]) / recent;
    return sf_min(sf_min(length, mean_gap) / GAP_PER_JITTER, sf_mul(quantum, WIDEST_QUANTA));
}

static bool continues(struct sf_period *period, uint64_t when, uint64_t quantum)
{
    if (period->length == 0 || when <= period->last)
        return false;
    const uint64_t beats = sf_add(when - period->last, period->length / 2) / period->length;
    if (beats > MOST_SKIPPED + 1) {
        period->length = 0;
        return false;
    }
    const uint64_t expected = sf_add(period->last, sf_mul(beats, period->length));
    const uint64_t error = difference(when, expected);
    const uint64_t tolerance = sf_max(4 * period->jitter, quantum / 16);
    if (beats == 0 || error > sf_min(tolerance, period->widest))
        return false;

    const uint64_t correction = error / beats / 8;
    period->length = when > expected ? period->length + correction : period->length - correction;
    period->jitter = sf_max(error, period->jitter - period->jitter / 64);
    period->last = when;
    return true;
}

/* Follows a period back through the unexplained events, marking them in `members`. */
static bool fits(const struct sf_periodic *periodic, size_t newest, struct sf_period *period,
                 uint64_t *members)
{
    const uint64_t tolerance = period->widest;
    const uint64_t *const times = periodic->unexplained;
    size_t at = newest;
    *members = UINT64_C(1) << at;
    for (uint64_t beats = 2; times[at] + tolerance >= period->length; beats++) {
        const uint64_t expected = sf_sub(times[at], period->length);
        size_t nearest = at;
        for (size_t i = at;
             i-- > 0 && difference(times[i], expected) <= difference(times[nearest], expected);)
            nearest = i;
        const uint64_t error = difference(times[nearest], expected);
        if (nearest == at || error > tolerance)
            return false;
        at = nearest;
        *members |= UINT64_C(1) << at;
        period->jitter = sf_max(period->jitter, error);
        period->length = (period->last - times[at]) / beats;
        if (beats == (period->jitter ? JITTERY_BEATS : EXACT_BEATS))
            return true;
    }
    return false;
}

static void forget(struct sf_periodic *periodic, uint64_t members)
{
    size_t kept = 0;
    for (size_t i = 0; i < periodic->unexplained_count; i++) {
        if (!(members >> i & 1))
            periodic->unexplained[kept++] = periodic->unexplained[i];
    }
    periodic->unexplained_count = kept;
}

static bool discover(struct sf_periodic *periodic, uint64_t when, uint64_t quantum)
{
    struct sf_period *slot = periodic->periods;
    while (slot < periodic->periods + SF_MAX_PERIODS && slot->length != 0)
        slot++;
    const size_t count = periodic->unexplained_count;
    for (size_t i = count;
         i-- > sf_sub(count, CANDIDATES) && slot < periodic->periods + SF_MAX_PERIODS;) {
        const uint64_t length = when - periodic->unexplained[i];
        struct sf_period period = {when, length, widest_jitter(periodic, when, length, quantum), 0};
        uint64_t members;
        if (fits(periodic, i, &period, &members)) {
            *slot = period;
            forget(periodic, members);
            return true;
        }
    }
    return false;
}

void sf_periodic_observe(struct sf_periodic *periodic, uint64_t when, uint64_t quantum)
{
    bool explained = false;
    for (size_t i = 0; i < SF_MAX_PERIODS; i++) {
        struct sf_period *const period = &periodic->periods[i];
        explained |= (period->length && when == period->last) || continues(period, when, quantum);
    }
    const size_t count = periodic->unexplained_count;
    if (explained || (count > 0 && when <= periodic->unexplained[count - 1]) ||
        discover(periodic, when, quantum))
        return;
    if (count == SF_UNEXPLAINED)
        forget(periodic, 1);
    periodic->unexplained[periodic->unexplained_count++] = when;
}

struct sf_span sf_periodic_next(const struct sf_periodic *periodic, uint64_t now)
{
    struct sf_span next = {SF_NEVER, SF_NEVER};
    for (size_t i = 0; i < SF_MAX_PERIODS; i++) {
        const struct sf_period *const period = &periodic->periods[i];
        uint64_t expected = period->last;
        for (unsigned beat = 0; period->length && beat <= MOST_SKIPPED; beat++) {
            expected = sf_add(expected, period->length);
            const struct sf_span window = {sf_sub(expected, margin_of(period)),
                                           sf_add(expected, margin_of(period) + 1)};
            if (window.until > now && window.from < next.from)
                next = window;
        }
    }
    return next;
}
