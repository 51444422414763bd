#include "verify/attempt.h"

#include <string.h>

/* By its events, and not because mode auto found that faster. */
static bool is_mostly_coupled(const struct check *check, const struct trial *trial)
{
    const uint64_t quantum =
        trial_count(check->plain ? check->plain : check->baseline, "private_longest");
    const uint64_t half = trial_count(trial, "ticks") / 2;
    return trial_count(trial, "coupled_ticks") > half &&
           sf_mul(trial_count(trial, "events"), quantum) > half;
}

/* Frees the trial. */
static struct attempt judge(const struct check *check, const struct trial *baseline,
                            struct trial *trial)
{
    struct attempt attempt = {compare_outputs(&baseline->outputs, &trial->outputs),
                              is_mostly_coupled(check, trial)};
    difference_free(&attempt.difference);
    const bool has_missed = trial_count(trial, "missed") > 0 && check->kind != BASELINE_REFERENCE;
    if (child_complaint(&trial->child) || (has_missed && !attempt.difference.where))
        attempt.difference = (struct difference){.where = ""};
    trial_free(trial);
    return attempt;
}

static bool changes_coupled_run(const struct words *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        if (strncmp(settings->items[i], "SPECFORK_TIES=", strlen("SPECFORK_TIES=")) == 0)
            return true;
    }
    return false;
}

/* One run can be right by luck, so a second one has other cuts. */
struct attempt attempt_make(const struct check *check, const struct words *settings)
{
    struct trial *renewed = NULL;
    if (check->kind == BASELINE_OTHER_CUTS) {
        renewed = check_new_with_cuts(check, SF_PROBE_CUT_EARLY, settings);
    } else if (check->kind == BASELINE_COUPLED && changes_coupled_run(settings)) {
        renewed = check_new_in_mode(check, "coupled", "coupled");
        words_add_copies(&renewed->child.settings, settings);
    }
    const struct trial *const baseline = renewed ? trial_run(renewed) : check->baseline;
    struct trial *const trial = check_new_speculative(check, "trying a flag");
    words_add_copies(&trial->child.settings, settings);
    struct attempt attempt = judge(check, baseline, trial_run(trial));
    if (!attempt.difference.where && !attempt.is_mostly_coupled)
        attempt = judge(check, baseline,
                        trial_run(check_new_with_cuts(check, SF_PROBE_CUT_LATE, settings)));
    trial_free(renewed);
    return attempt;
}
