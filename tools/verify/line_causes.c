#include "verify/line_causes.h"

#include "io/memory.h"
#include "verify/lines.h"
#include "verify/stray_lines.h"

/* Coupling this part of a run multiplies its quanta, and hardly the lines that are results. */
#define LOG_FRACTION 64

/* Returns whether that ends the search, for better or worse. */
static bool set_aside(struct cause *cause, const struct check *check, enum cause_kind kind,
                      struct stray_lines stray)
{
    const bool has_any = stray.patterns.count > 0;
    for (size_t i = 0; i < stray.patterns.count && !stray.is_all; i++) {
        lines_ignore(stray.patterns.items[i]);
        words_add(&cause->remedies.flags, format_text("--ignore"));
        words_add(&cause->remedies.flags, format_text("%s", stray.patterns.items[i]));
    }
    words_free(&stray.patterns);
    cause->remedies.is_mended = has_any && trial_is_same(check->baseline, check->speculative);
    if (has_any && (stray.is_all || cause->remedies.is_mended))
        cause->kind = kind;
    return cause->kind != CAUSE_UNKNOWN;
}

/* Frees the second run. */
static bool blames_chance(struct cause *cause, const struct check *check, const struct trial *first,
                          struct trial *again)
{
    bool is_done = false;
    if (!trial_is_same(first, trial_run(again)) && !first->outputs.why_stopped &&
        !again->outputs.why_stopped) {
        if (!cause->itself.where)
            cause->itself = compare_outputs(&first->outputs, &again->outputs);
        cause->itself.runs[0] = "once";
        const struct stray_lines stray = stray_lines_of_equal_runs(first, again);
        const bool is_sure = !stray.is_unsure && !stray.is_all;
        is_done = set_aside(cause, check, is_sure ? CAUSE_HOST_LINES : CAUSE_NONDETERMINISM, stray);
        if (!trial_is_same(first, again) || (!is_done && !is_sure)) {
            cause->kind = CAUSE_NONDETERMINISM;
            is_done = true;
        }
    }
    trial_free(again);
    return is_done;
}

static struct trial *new_base(const struct probes *probes)
{
    struct trial *const trial = probes_new(probes, SF_PROBE_COUPLE, (struct sf_span){0, 0});
    trial->outputs.run = "once more";
    trial->monitor.limits.expected = NULL;
    return trial;
}

/* A guard follows events that have moved, and this one cuts alike whatever the host's timing. */
static struct trial *new_guarded(const struct probes *probes)
{
    struct trial *const trial = new_base(probes);
    trial_set(trial, "SPECFORK_MODE=lockstep");
    return trial;
}

static bool twins_blame_chance(struct cause *cause, const struct probes *probes)
{
    struct trial *const first = trial_run(new_guarded(probes));
    const bool is_done = blames_chance(cause, probes->check, first, new_guarded(probes));
    trial_free(first);
    return is_done;
}

static bool baseline_blames_chance(struct cause *cause, const struct probes *probes)
{
    const struct check *const check = probes->check;
    if (check->kind == BASELINE_OTHER_CUTS)
        return probes->base && twins_blame_chance(cause, probes);
    char **const reference = check->commands.reference.items;
    struct trial *const again = check->kind == BASELINE_REFERENCE
                                    ? check_new_unwrapped(check, "once more", reference)
                                    : check_new_in_mode(check, "once more", "coupled");
    again->monitor.limits.expected = NULL;
    return blames_chance(cause, check, check->baseline, again);
}

bool line_causes_find_chance(struct cause *cause, const struct probes *probes)
{
    return probes->base && blames_chance(cause, probes->check, probes->base, new_base(probes));
}

static struct stray_lines find_counting_lines(const struct probes *probes)
{
    const uint64_t from = probes->ticks.from;
    const uint64_t length = sf_max(probes->quantum, (probes->ticks.until - from) / LOG_FRACTION);
    struct trial *const many = trial_run(
        probes_new(probes, SF_PROBE_COUPLE, (struct sf_span){from, sf_add(from, length)}));
    const struct stray_lines counting = stray_lines_counting_quanta(probes->base, many);
    trial_free(many);
    return counting;
}

bool line_causes_find(struct cause *cause, const struct probes *probes)
{
    const struct check *const check = probes->check;
    return baseline_blames_chance(cause, probes) || line_causes_find_chance(cause, probes) ||
           set_aside(cause, check, CAUSE_HOST_LINES,
                     stray_lines_about_host(check->baseline, check->speculative)) ||
           (probes->base &&
            set_aside(cause, check, CAUSE_QUANTA_LOG, find_counting_lines(probes))) ||
           set_aside(cause, check, CAUSE_QUANTA_LOG,
                     stray_lines_about_quanta(check->baseline, check->speculative));
}
