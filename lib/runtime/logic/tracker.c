#include "runtime/logic/tracker.h"

/* Several initiators report slightly out of order. */
#define LOOK_AHEAD 4
#define ON_TIME_TO_DROP_GAPS 32

static const struct sf_sighting *at(struct sf_sightings sightings, uint64_t index)
{
    return &sightings.ring[index % SF_MAX_SIGHTINGS];
}

/* For the part of an instruction by which quanta are overshot. */
static uint64_t tolerance(uint64_t quantum)
{
    return quantum / 64 + 1;
}

static uint64_t to_real_time(const struct sf_tracker *tracker, uint64_t time)
{
    return (int64_t)tracker->drift > 0 ? sf_sub(time, tracker->drift) : time - tracker->drift;
}

static struct sf_span gap_window(const struct sf_tracker *tracker, struct sf_span ticks,
                                 uint64_t quantum)
{
    return (struct sf_span){
        sf_sub(to_real_time(tracker, ticks.from), tracker->slack + tolerance(quantum)),
        sf_add(to_real_time(tracker, ticks.until), tolerance(quantum)),
    };
}

static bool is_skipped(const struct sf_tracker *tracker, const struct sf_sighting *sighting)
{
    return sighting->is_echo && tracker->skips_echoes;
}

static void drop_passed(struct sf_tracker *tracker, struct sf_sightings sightings, uint64_t now,
                        uint64_t quantum)
{
    for (; tracker->by_time < sightings.count; tracker->by_time++) {
        const struct sf_sighting *const sighting = at(sightings, tracker->by_time);
        if (sighting->ticks.until > now && !is_skipped(tracker, sighting))
            break;
    }
    for (; tracker->by_gap < sightings.count; tracker->by_gap++) {
        const struct sf_sighting *const sighting = at(sightings, tracker->by_gap);
        if (gap_window(tracker, sighting->ticks, quantum).until > now &&
            !is_skipped(tracker, sighting))
            break;
    }
}

void sf_tracker_restart(struct sf_tracker *tracker)
{
    *tracker = (struct sf_tracker){.uses_gaps = tracker->uses_gaps};
}

static void observe_on_time(struct sf_tracker *tracker, const struct sf_sighting *sighting)
{
    /* Before any drift, this may be an event that the next one is timed from. */
    if (tracker->drift == 0 && tracker->by_gap <= tracker->by_time) {
        tracker->slack = sf_max(tracker->slack, sighting->lateness);
        tracker->by_gap = tracker->by_time + 1;
    }
    tracker->by_time++;
    if (++tracker->on_time >= ON_TIME_TO_DROP_GAPS && tracker->drift == 0)
        tracker->uses_gaps = false;
}

void sf_tracker_observe(struct sf_tracker *tracker, struct sf_sightings sightings, uint64_t when,
                        uint64_t quantum)
{
    const struct sf_span tick = {when, sf_add(when, 1)};
    drop_passed(tracker, sightings, when, quantum);
    const struct sf_sighting *const timed = at(sightings, tracker->by_time);
    const struct sf_sighting *const gapped = at(sightings, tracker->by_gap);
    const bool fits_gap = tracker->uses_gaps && tracker->by_gap < sightings.count &&
                          sf_overlap(gap_window(tracker, gapped->ticks, quantum), tick);
    const bool is_on_time = tracker->by_time < sightings.count && sf_overlap(timed->ticks, tick);
    /* A window of a whole quantum may hold the event by chance. */
    const bool is_vague = timed->ticks.until - timed->ticks.from > 1;
    if (is_on_time && !(fits_gap && is_vague && tracker->drift != 0)) {
        observe_on_time(tracker, timed);
    } else if (fits_gap) {
        tracker->drift = gapped->ticks.from - when;
        tracker->slack = gapped->lateness;
        tracker->by_gap++;
        tracker->on_time = 0;
    }
}

struct sf_span sf_tracker_next(struct sf_tracker *tracker, struct sf_sightings sightings,
                               uint64_t now, uint64_t quantum)
{
    drop_passed(tracker, sightings, now, quantum);
    struct sf_span next = {SF_NEVER, SF_NEVER};
    if (tracker->uses_gaps && tracker->by_gap < sightings.count)
        next = gap_window(tracker, at(sightings, tracker->by_gap)->ticks, quantum);
    const uint64_t end = sf_min(sightings.count, tracker->by_time + LOOK_AHEAD);
    for (uint64_t i = tracker->by_time; i < end; i++) {
        const struct sf_sighting *const sighting = at(sightings, i);
        if (sighting->ticks.until > now && sighting->ticks.from < next.from &&
            !is_skipped(tracker, sighting))
            next = sighting->ticks;
    }
    return next;
}

uint64_t sf_tracker_horizon(const struct sf_tracker *tracker, uint64_t frontier, uint64_t quantum)
{
    if (!tracker->uses_gaps)
        return frontier;
    return sf_min(frontier,
                  gap_window(tracker, (struct sf_span){frontier, frontier}, quantum).from);
}
