#include "verify/bisect.h"

#include "base/compiler.h"
#include "base/units.h"

#define GROWTH 8
/* Within this many margins of an instruction, a cut may split what belongs together. */
#define NEAREST_CUT 3
#define PARTS 128

/* A part that does not change the result is left out of the probes that follow. The stretch
 * that is returned was seen to change it, unless it is the one that was given. */
static struct sf_span halve(const struct probes *probes, enum sf_probe_kind kind,
                            struct sf_span stretch, uint64_t resolution)
{
    struct sf_span seen = stretch;
    while (stretch.until - stretch.from > resolution) {
        const uint64_t steps = (stretch.until - stretch.from) / resolution;
        const uint64_t middle = (stretch.from / resolution + (steps + 1) / 2) * resolution;
        if (probes_change_result(probes, kind, (struct sf_span){stretch.from, middle})) {
            stretch.until = middle;
            seen = stretch;
        } else {
            stretch.from = middle;
        }
    }
    return seen.from == stretch.from || probes_change_result(probes, kind, stretch) ? stretch
                                                                                    : seen;
}

/* Growing windows keep the coupled time in proportion to the time of the fault. */
static struct sf_span gallop(const struct probes *probes)
{
    struct sf_span window = {probes->ticks.from, sf_add(probes->ticks.from, probes->quantum)};
    while (window.until < probes->ticks.until &&
           !probes_change_result(probes, SF_PROBE_COUPLE, window))
        window = (struct sf_span){window.until,
                                  sf_add(window.until, sf_mul(window.until - window.from, GROWTH))};
    window.until = sf_min(window.until, sf_add(probes->ticks.until, probes->quantum));
    return window;
}

/* Each kind of cut misses some faults, so the second looks for one before what the first found. */
static struct sf_span find_by_cuts(const struct probes *probes)
{
    struct sf_span found = {0, 0};
    struct sf_span rest = probes->ticks;
    for (enum sf_probe_kind kind = SF_PROBE_CUT_EARLY; kind <= SF_PROBE_CUT_LATE; kind++) {
        if (rest.from >= rest.until || !probes_change_result(probes, kind, rest))
            continue;
        found = halve(probes, kind, rest, probes->quantum);
        found = (struct sf_span){sf_max(rest.from, sf_sub(found.from, probes->quantum)),
                                 sf_add(found.until, probes->quantum)};
        rest.until = found.from;
    }
    return found;
}

struct stretch bisect_find_stretch(const struct probes *probes, const struct trial *coupled)
{
    const bool couples = coupled && !trial_is_same(coupled, probes->base);
    const struct sf_span rough = couples ? gallop(probes) : find_by_cuts(probes);
    if (rough.from >= rough.until)
        return (struct stretch){0};
    const uint64_t resolution = sf_max(1, probes->ticks_per_second / SF_SECOND);
    const struct sf_span ticks = halve(probes, SF_PROBE_COUPLE, rough, resolution);
    struct trial *const trial = trial_run(probes_new(probes, SF_PROBE_COUPLE, ticks));
    const struct stretch stretch = {
        ticks,
        {trial_count(trial, "private_quantum_from"), trial_count(trial, "private_quantum_until")},
        ticks.until - ticks.from <= probes->quantum};
    const bool is_confirmed = !trial_is_same(probes->base, trial);
    trial_free(trial);
    return is_confirmed ? stretch : (struct stretch){0};
}

static struct sf_span cut_at(uint64_t tick)
{
    return (struct sf_span){tick, sf_add(tick, 1)};
}

static bool is_changed_anywhere(const struct probes *probes)
{
    static const unsigned parts[] = {37, 71, 101};
    const uint64_t part = (probes->ticks.until - probes->ticks.from) / PARTS;
    for (size_t i = 0; i < SF_COUNT(parts); i++) {
        const uint64_t tick =
            probes->ticks.from + parts[i] * part + probes->quantum / PARTS * parts[i];
        if (!probes_change_result(probes, SF_PROBE_COUPLE, cut_at(tick)))
            return false;
    }
    return true;
}

struct samples {
    size_t count;
    size_t changing;
    size_t leading; /* that change the result, before the first that does not */
    bool is_graded; /* those give different results */
};

static struct samples sample(const struct probes *probes, const struct stretch *stretch)
{
    static const unsigned parts[] = {1, 2, 4, 8, 16, 32, 64, 96};
    const uint64_t from = stretch->ticks.from;
    const double part = (double)sf_sub(stretch->quantum.until, from) / PARTS;
    struct samples samples = {0};
    struct trial *first = NULL;
    for (size_t i = 0; i < SF_COUNT(parts); i++) {
        const uint64_t distance = (uint64_t)(part * parts[i]);
        if (distance < NEAREST_CUT * probes->margin)
            continue;
        struct trial *const trial =
            trial_run(probes_new(probes, SF_PROBE_COUPLE, cut_at(from + distance)));
        const bool changes = !trial_is_same(probes->base, trial);
        const bool is_leading = changes && samples.leading == samples.count;
        samples.count++;
        samples.changing += changes;
        samples.leading += is_leading;
        samples.is_graded |= is_leading && first && !trial_is_same(first, trial);
        if (first)
            trial_free(trial);
        else
            first = trial;
    }
    trial_free(first);
    return samples;
}

enum response bisect_find_response(const struct probes *probes, const struct stretch *stretch)
{
    const struct samples samples = sample(probes, stretch);
    const uint64_t offset = sf_sub(stretch->ticks.from, stretch->quantum.from);
    /* A graded response to every cut is, in SystemC, more often a CPU that keeps reading the time.
     */
    const bool may_be_any_cut = offset <= NEAREST_CUT * probes->margin &&
                                !(samples.is_graded && check_is_systemc(probes->check));
    if (samples.leading == samples.count)
        return may_be_any_cut && is_changed_anywhere(probes) ? RESPONSE_TO_ANY_CUT
                                                             : RESPONSE_TO_DELAY;
    if (samples.is_graded && samples.changing == samples.leading)
        return RESPONSE_TO_DELAY;
    return samples.leading > 0 ? RESPONSE_IRREGULAR : RESPONSE_TO_PLACE;
}
