#include "runtime/guard/schedule.h"

#include "host/local.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/strategy.h"

#define FIRST_CALM (20 * SF_MS)
/* A scout foresees most events, and the end of the run. */
#define SCOUTED_CALM 64
/* A leader that was not running, or is just warming up, says little about the next copy. */
#define LARGEST_RISE 2
/* In what one of them takes. */
#define ADOPTIONS_APART 256

static SF_LOCAL unsigned repeats_in_a_row; /* since the last adoption */

void sf_schedule_reset(void)
{
    repeats_in_a_row = 0;
    sf_exchange->pacing = (struct sf_pacing){.last_failure = sf_clock_ns()};
}

void sf_schedule_note_failure(uint64_t time)
{
    struct sf_pacing *const pacing = &sf_exchange->pacing;
    const uint64_t calm = sf_sub(time, pacing->last_failure);
    pacing->between_failures = sf_smooth(pacing->between_failures, calm);
    pacing->last_failure = time;
}

void sf_schedule_note_repeat(void)
{
    repeats_in_a_row++;
    sf_schedule_note_failure(sf_clock_ns());
}

static void note_cost(uint64_t *mean, uint64_t cost_ns)
{
    *mean = cost_ns < *mean
                ? (*mean + cost_ns) / 2
                : sf_smooth(*mean, *mean ? sf_min(cost_ns, LARGEST_RISE * *mean) : cost_ns);
}

void sf_schedule_note_search(uint64_t cost_ns)
{
    sf_exchange->pacing.has_searched = cost_ns > 0;
    if (cost_ns > 0)
        note_cost(&sf_exchange->pacing.search_ns, cost_ns);
}

void sf_schedule_note_copy(uint64_t cost_ns)
{
    note_cost(&sf_exchange->pacing.copy_ns, cost_ns);
}

void sf_schedule_note_adoption(uint64_t cost_ns)
{
    note_cost(&sf_exchange->pacing.adoption_ns, cost_ns);
    repeats_in_a_row = 0;
}

/* A run that has been calm for longer than usual probably stays so. */
static uint64_t best_interval(uint64_t time, uint64_t cost_ns)
{
    const struct sf_pacing *const pacing = &sf_exchange->pacing;
    const uint64_t calm = sf_max(pacing->between_failures ? pacing->between_failures : FIRST_CALM,
                                 sf_sub(time, pacing->last_failure));
    return sf_checkpoint_interval(cost_ns, sf_strategy->scouts ? SCOUTED_CALM * calm : calm);
}

/* A simulator that has just touched new pages will probably do so again. */
uint64_t sf_schedule_snapshot_cost(void)
{
    const struct sf_pacing *const pacing = &sf_exchange->pacing;
    return pacing->copy_ns + (pacing->has_searched ? pacing->search_ns : 0);
}

uint64_t sf_schedule_spare_interval(uint64_t time)
{
    const uint64_t interval = best_interval(time, sf_schedule_snapshot_cost());
    return interval <= SF_LONGEST_HOLD / 2 ? interval : SF_NEVER;
}

/* Mode auto reviews its plan at a handover, so there is one now and then even between spares. */
uint64_t sf_schedule_next_handover(void)
{
    const struct sf_pacing *const pacing = &sf_exchange->pacing;
    const uint64_t time = sf_clock_ns();
    const uint64_t cost = pacing->copy_ns + pacing->search_ns + pacing->adoption_ns;
    const uint64_t least = sf_min(ADOPTIONS_APART * pacing->adoption_ns, SF_LONGEST_INTERVAL / 2);
    return time + sf_max(sf_max(SF_LONGEST_HOLD, least), best_interval(time, cost));
}

uint64_t sf_schedule_repeat_patience(void)
{
    return sf_repeat_patience(sf_costs->latest_fork_ns, repeats_in_a_row);
}
