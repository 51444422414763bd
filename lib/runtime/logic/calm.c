#include "runtime/logic/calm.h"

#include "base/units.h"

#define SHORTEST_WAIT (20 * SF_MS)
#define LONGEST_WAIT (60 * SF_SECOND)
/* A disturbance is rare if it wastes less than this share of the sleep before it. */
#define RARE 8
#define WAIT_PER_WASTE 4

void sf_calm_note_progress(struct sf_calm *calm, uint64_t time)
{
    calm->progress_at = time;
    if (!calm->sleeps_since)
        calm->sleeps_since = time;
}

void sf_calm_disturb(struct sf_calm *calm, uint64_t time)
{
    const uint64_t wasted = time - calm->progress_at;
    const uint64_t wait = sf_max(sf_max(2 * calm->needed, WAIT_PER_WASTE * wasted), SHORTEST_WAIT);
    const bool is_rare = time - calm->sleeps_since > RARE * sf_max(wasted, SHORTEST_WAIT);
    *calm = (struct sf_calm){is_rare ? 0 : sf_min(wait, LONGEST_WAIT), time, 0, time};
}

void sf_calm_note_activity(struct sf_calm *calm, uint64_t time)
{
    calm->active_at = time;
}

bool sf_calm_has_returned(const struct sf_calm *calm, uint64_t time)
{
    return time - calm->active_at >= calm->needed;
}
