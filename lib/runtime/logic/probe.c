#include "runtime/logic/probe.h"

/* An edge's cut lies between these fractions of a quantum from it: near enough for few interactions
 * to fall in between, and far enough for a model that looks only now and then. */
#define NEAREST_TO_EDGE 128
#define FURTHEST_FROM_EDGE 32
/* The first quantum loses this fraction. Else all might end just where a round timer fires. */
#define SHIFT 7

/* The finaliser of SplitMix64. */
static uint64_t scramble(uint64_t value)
{
    value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
    return value ^ value >> 31;
}

/* What reaches a model late shows only by a cut behind it, and what a model does early only by a
 * cut before it. So one run has a cut behind nearly everything, and the other before it. Only one
 * has a cut in between, which could otherwise hide a fault from both. */
static void place_cuts(struct sf_probe *probe)
{
    const struct sf_span quantum = probe->quantum;
    const uint64_t length = quantum.until - quantum.from;
    const uint64_t draw = scramble(scramble(probe->kind) + quantum.from);
    const uint64_t margin =
        1 + length / NEAREST_TO_EDGE + scramble(draw) % (1 + length / FURTHEST_FROM_EDGE);
    if (probe->kind == SF_PROBE_CUT_LATE) {
        probe->cuts[0] = quantum.until - margin;
        return;
    }
    probe->cuts[0] = quantum.from + margin;
    probe->cuts[1] = quantum.from + draw % length;
}

static void begin_quantum(struct sf_probe *probe, uint64_t now, uint64_t wanted)
{
    const bool is_first_long = !probe->is_shifted && wanted >= SHIFT;
    probe->is_shifted |= is_first_long;
    probe->quantum =
        (struct sf_span){now, sf_add(now, wanted - (is_first_long ? wanted / SHIFT : 0))};
    probe->cuts[0] = probe->cuts[1] = now;
    if (probe->quantum.until <= probe->window.from)
        return;
    if (probe->last_in_window.until == 0 && probe->quantum.until >= probe->window.until)
        probe->last_in_window = probe->quantum;
    if (probe->kind == SF_PROBE_COUPLE)
        probe->cuts[0] = probe->window.from < probe->window.until ? probe->window.from : now;
    else if (now < probe->window.until && now < SF_NEVER)
        place_cuts(probe);
}

uint64_t sf_probe_limit(struct sf_probe *probe, uint64_t now, uint64_t wanted)
{
    const struct sf_span grant = probe->grant;
    probe->longest = sf_max(probe->longest, wanted);
    if (grant.from < grant.until && now > grant.from)
        sf_steps_note(&probe->steps, grant.until - grant.from, now - grant.from, probe->longest);
    if (probe->kind == SF_PROBE_MEASURE)
        return wanted;

    /* A simulator that was given one tick may ask again without having used it. */
    if (now >= probe->quantum.until || probe->quantum.until - probe->quantum.from == 1)
        begin_quantum(probe, now, wanted);
    if (probe->kind == SF_PROBE_COUPLE && now >= probe->window.from && now < probe->window.until)
        return 1;
    uint64_t until = probe->quantum.until;
    for (size_t i = 0; i < 2; i++) {
        if (probe->cuts[i] > now)
            until = sf_min(until, probe->cuts[i]);
    }
    return sf_max(1, sf_min(wanted, until - now));
}

void sf_probe_note_grant(struct sf_probe *probe, uint64_t now, uint64_t length)
{
    probe->grant = (struct sf_span){now, sf_add(now, length)};
}

void sf_probe_note_event(struct sf_probe *probe, uint64_t tick)
{
    if (probe->longest <= 1)
        return;
    const uint64_t phase = tick % probe->longest;
    probe->events++;
    probe->events_on_boundaries += phase == 0 || phase == probe->longest - 1;
}
