#include "runtime/guard/rewind.h"

#include "host/local.h"
#include "runtime/guard/checkpoints.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/pace.h"
#include "runtime/guard/strategy.h"
#include "runtime/run/run.h"

#define MAX_DETOURS 32
/* A rewind, in coupled calls. This follows no clock, so that a run cuts alike on any host. */
#define CALLS_PER_REWIND 64
#define CALLS_PER_PAGE 2
/* The repeated work is most of a rollback, if it is rare enough to be worth a forecast. */
#define REWINDS_PER_ROLLBACK 16
#define QUANTA_PER_FORK 16
#define FREE_EXTRAS 8
#define QUANTA_PER_EXTRA 128

static SF_LOCAL struct {
    struct sf_detour_history history;
    size_t known_to_newer; /* detours that the checkpoint which is not yet proven has taken in */
    size_t count;
    struct sf_detour detours[MAX_DETOURS]; /* since the proven one */
} rewinds;

void sf_rewind_begin(void)
{
    rewinds.history = (struct sf_detour_history){0};
    rewinds.count = rewinds.known_to_newer = 0;
}

static struct sf_rewind_price rewind_price(void)
{
    return (struct sf_rewind_price){CALLS_PER_REWIND +
                                        sf_checkpoints_size() / SF_PAGE * CALLS_PER_PAGE,
                                    sf_run->step == SF_NEVER ? 1 : sf_run->step};
}

uint64_t sf_rollback_price(void)
{
    const struct sf_rewind_price price = rewind_price();
    return sf_strategy->rewinds ? sf_mul(REWINDS_PER_ROLLBACK * price.calls, price.step)
                                : sf_mul(QUANTA_PER_FORK, sf_run->quantum);
}

bool sf_rewind_can_afford_extra(void)
{
    const uint64_t quanta =
        (sf_run->timeline.now - sf_run->first_tick) / sf_max(1, sf_run->quantum);
    if (!sf_strategy->rewinds ||
        sf_exchange->extra_rewinds >= FREE_EXTRAS + quanta / QUANTA_PER_EXTRA)
        return false;
    sf_exchange->extra_rewinds++;
    return true;
}

void sf_rewind(struct sf_span window, bool is_vague, uint64_t grants)
{
    if (rewinds.count == MAX_DETOURS)
        return;
    const struct sf_late_event event = {window, sf_run_suspect_grant(), is_vague, sf_run->quantum};
    const struct sf_detour detour = sf_detour_plan(&rewinds.history, &event, rewind_price());
    rewinds.detours[rewinds.count++] = detour;
    sf_pace_pause();
    sf_pace_note_failure(detour.piece ? detour.ticks.from : detour.ticks.until,
                         rewinds.count > MAX_DETOURS / 2);
    sf_checkpoints_rewind(grants);
}

void sf_rewind_note_checkpoint(void)
{
    rewinds.known_to_newer = rewinds.count;
}

void sf_rewind_note_proof(void)
{
    rewinds.count -= rewinds.known_to_newer;
    for (size_t i = 0; i < rewinds.count; i++)
        rewinds.detours[i] = rewinds.detours[rewinds.known_to_newer + i];
    rewinds.known_to_newer = 0;
}

void sf_rewind_arrive(void)
{
    if (sf_checkpoints_waiting() == SF_NEVER)
        rewinds.known_to_newer = 0;
    for (size_t i = rewinds.known_to_newer; i < rewinds.count; i++)
        sf_run_follow(&rewinds.detours[i]);
    sf_exchange->costs.rewinds++;
    sf_exchange->costs.rollbacks += rewinds.detours[rewinds.count - 1].piece == 0;
}
