#include "runtime/api/probing.h"

#include "contract/private.h"
#include "runtime/run/run.h"

/* An event that is always reported a few ticks late shows only by a cut just before it. */
#define EXTRA_LEAD 32

static struct sf_probe probe;
static void (*observer)(uint64_t now);

void sf_probing_open(void)
{
    probe =
        (struct sf_probe){.kind = sf_run->options.probe, .window = sf_run->options.probe_window};
    if (probe.kind == SF_PROBE_CUT_EARLY && sf_run->options.mode != SF_OFF)
        sf_run_widen_lead(sf_add(sf_run->options.lead, EXTRA_LEAD));
}

void specfork_private_observe(void (*observe)(uint64_t now))
{
    observer = observe;
}

uint64_t sf_probing_begin_quantum(uint64_t now, uint64_t wanted)
{
    if (observer)
        observer(now);
    return sf_probe_limit(&probe, now, wanted);
}

void sf_probing_note_grant(uint64_t now, uint64_t length)
{
    sf_probe_note_grant(&probe, now, length);
}

void sf_probing_note_event(uint64_t when)
{
    const uint64_t now = sf_run->timeline.now;
    const uint64_t tick = when == SF_NEVER ? now : sf_max(when, now); /* when it takes effect */
    sf_probe_note_event(&probe, sf_sub(tick, sf_run->first_tick));
}

const struct sf_probe *sf_probing_results(void)
{
    return &probe;
}
