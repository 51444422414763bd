#include "runtime/forecast/scouting.h"

#include "host/linux.h"
#include "runtime/run/run.h"

/* What a young scout sees further ahead than this is likely to be thrown away. One that has lasted
 * may get further, so that the run need not wait whenever the scout's core is the slower one. */
#define QUANTA_AHEAD 8192
#define MOST_GROWTH 32
#define NAP (1 * SF_MS)

struct sf_scouting *sf_scouting;

static uint64_t began_at;
static uint64_t may_run_until;
static uint64_t quanta_since_event;

void sf_scouting_reset(void)
{
    sf_scouting->frontier = sf_run->timeline.now;
    sf_scouting->needed = sf_run->timeline.now;
    sf_scouting->count = 0;
    sf_scouting->used = 0;
    sf_scouting->is_running = true;
    began_at = sf_run->timeline.now;
    may_run_until = 0;
    quanta_since_event = SF_NEVER / 2;
}

bool sf_scouting_advance(uint64_t now, uint64_t wanted)
{
    atomic_store_explicit(&sf_scouting->frontier, now, memory_order_release);
    quanta_since_event += !sf_run->last_was_coupled;
    for (uint64_t waited = 0; SF_UNLIKELY(now > may_run_until); waited += NAP) {
        const uint64_t before = may_run_until;
        const uint64_t needed = sf_scouting->needed;
        const uint64_t least = sf_mul(sf_max(wanted, sf_run->quantum), QUANTA_AHEAD);
        const uint64_t earned = sf_min(sf_sub(needed, began_at) / 2, sf_mul(least, MOST_GROWTH));
        may_run_until = sf_add(needed, sf_max(least, earned));
        if (may_run_until != before)
            waited = 0;
        if (waited > 10 * SF_HELPER_PATIENCE) /* it hears from the run only now and then */
            return false;
        if (now > may_run_until)
            sf_sleep(NAP);
    }
    return true;
}

bool sf_scouting_report(uint64_t when)
{
    const struct sf_timeline *const line = &sf_run->timeline;
    const uint64_t count = sf_scouting->count;
    for (uint64_t waited = 0; count - sf_scouting->used >= SF_MAX_SIGHTINGS; waited += NAP) {
        if (waited > SF_HELPER_PATIENCE)
            return false;
        sf_sleep(NAP);
    }
    const struct sf_span ticks = sf_timeline_window(line, when, 0, 0);
    const bool is_echo = when == SF_NEVER && quanta_since_event <= 2;
    sf_scouting->ring[count % SF_MAX_SIGHTINGS] =
        (struct sf_sighting){ticks, sf_sub(line->reach, ticks.from), is_echo};
    sf_scouting->count = count + 1;
    if (!is_echo)
        quanta_since_event = 0;
    return true;
}
