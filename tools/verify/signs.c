#include "verify/signs.h"

#include "io/memory.h"
#include "io/simulated_time.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FEWEST_STEPS 4
/* A step of this many ticks may be one slow instruction. */
#define LONGEST_INSTRUCTION 64
/* Events that fall on boundaries by chance more rarely than once in this many runs are a sign. */
#define ODDS 400

static uint64_t mean(struct sf_step_sum sum)
{
    return sum.count ? sum.ticks / sum.count : 0;
}

static uint64_t longest_instruction(const struct trial *trial)
{
    return sf_max(LONGEST_INSTRUCTION, trial_count(trial, "lead"));
}

static bool is_no_instruction(const struct trial *trial, struct sf_step_sum steps)
{
    return steps.count >= FEWEST_STEPS && mean(steps) > longest_instruction(trial);
}

/* One that only takes long steps, such as a DMA's transfers, runs further on long grants, or else
 * further than a quantum. */
static bool ignores_grants(const struct trial *trial, struct sf_steps steps)
{
    const uint64_t quantum = trial_count(trial, "private_longest");
    const uint64_t step = mean(steps.on_short);
    return is_no_instruction(trial, steps.on_short) && step >= quantum / 4 &&
           step <= sf_add(quantum, longest_instruction(trial)) && steps.on_long.count > 0 &&
           step >= mean(steps.on_long) / 4 * 3;
}

static char *length_text(const struct trial *trial, uint64_t ticks)
{
    return simulated_time_as_length(ticks, trial_count(trial, "ticks_per_second"));
}

static char *describe(const struct trial *trial, const char *process, struct sf_step_sum steps,
                      const char *how)
{
    char *const name = printable_text(process, strlen(process));
    char *const length = length_text(trial, mean(steps));
    char *const text = format_text("%s%s runs for %s at a time, %s", *name ? "the process " : "",
                                   *name ? name : "the simulator", length, how);
    free(length);
    free(name);
    return text;
}

static struct sf_step_sum long_steps_of(const struct findings *findings, const char *process)
{
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        if (strcmp(findings->entries[i].name, process) == 0)
            return findings->entries[i].steps.on_long;
    }
    return (struct sf_step_sum){0, 0};
}

char *signs_of_ignored_grants(const struct trial *fine, const struct trial *coarse)
{
    static const char past_grant[] = "past its grant, however short that is";
    const struct findings *const findings = fine->child.findings;
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        const struct design_entry *const entry = &findings->entries[i];
        const struct sf_steps steps = {entry->steps.on_short,
                                       long_steps_of(coarse->child.findings, entry->name)};
        if (entry->has_own_quantum && is_no_instruction(fine, steps.on_short))
            return describe(fine, entry->name, steps.on_short,
                            "as its keeper has a quantum of its own and never asks for a grant");
        if (ignores_grants(fine, steps))
            return describe(fine, entry->name, steps.on_short, past_grant);
    }
    const struct sf_steps steps = {
        {trial_count(fine, "private_short_count"), trial_count(fine, "private_short_ticks")},
        {trial_count(coarse, "private_long_count"), trial_count(coarse, "private_long_ticks")}};
    return !findings->is_systemc && ignores_grants(fine, steps)
               ? describe(fine, "", steps.on_short, past_grant)
               : NULL;
}

char *signs_of_refusal(const struct trial *trial, enum cause_kind *kind)
{
    static const enum cause_kind kinds[] = {[REFUSED_HOOK] = CAUSE_HOOK,
                                            [REFUSED_SLICE_END] = CAUSE_SLICE_END,
                                            [REFUSED_ROUND] = CAUSE_NOT_COUPLED};
    const struct findings *const findings = trial->child.findings;
    if (!*findings->refusal)
        return NULL;
    *kind = kinds[findings->refusal_kind];
    return printable_text(findings->refusal, strlen(findings->refusal));
}

char *signs_of_rounds(const struct trial *trial)
{
    const uint64_t events = trial_count(trial, "private_events");
    const uint64_t quantum = trial_count(trial, "private_longest");
    uint64_t odds = 1;
    for (uint64_t i = 0; i < sf_min(events, ODDS); i++)
        odds = sf_mul(odds, quantum / 2);
    if (odds < ODDS || trial_count(trial, "private_events_on_boundaries") < events)
        return NULL;
    char *const length = length_text(trial, quantum);
    char *const text = format_text(
        "all events (%" PRIu64 ") fall on multiples of the simulator's own quantum, %s, as if its "
        "devices ran only then",
        events, length);
    free(length);
    return text;
}
