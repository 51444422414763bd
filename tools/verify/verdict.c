#include "verify/verdict.h"

#include "io/memory.h"
#include "io/memory_file.h"
#include "verify/lines.h"
#include "verify/signs.h"

#include <stdlib.h>
#include <string.h>

#define MAX_MESSAGES 4
#define LARGE_SHARE 0.5

static void add_messages(struct words *notes, const struct trial *trial)
{
    FILE *const stream = open_contents(trial->outputs.contents[OUTPUT_ERROR]);
    char *line = NULL;
    size_t capacity = 0;
    for (size_t count = 0; count < MAX_MESSAGES && getline(&line, &capacity, stream) > 0;) {
        const char *const message = strstr(line, LINES_OWN_PREFIX);
        if (message) {
            words_add(notes, printable_text(message, strcspn(message, "\n")));
            count++;
        }
    }
    free(line);
    (void)fclose(stream);
}

enum amount {
    NOTHING,
    ALL_IGNORED,
    SOME_LINES
};

static enum amount amount_compared(const struct trial *trial)
{
    enum amount amount = NOTHING;
    for (size_t i = 0; i < outputs_count() && amount != SOME_LINES; i++) {
        struct lines lines = lines_open(&trial->outputs, i);
        if (lines_next(&lines))
            amount = SOME_LINES;
        else if (lines.ignored > 0)
            amount = ALL_IGNORED;
        lines_close(&lines);
    }
    return amount;
}

static void add_stop(struct words *notes, const struct trial *trial)
{
    if (trial->outputs.why_stopped)
        words_add(notes, format_text("the run '%s' was stopped, as %s", trial->outputs.run,
                                     trial->outputs.why_stopped));
}

static void add_notes(struct verdict *verdict, const struct check *check)
{
    struct words *const notes = &verdict->notes;
    add_stop(notes, check->baseline);
    if (check->plain)
        add_stop(notes, check->plain);
    add_stop(notes, check->speculative);
    add_messages(notes, check->speculative);
    const struct findings *const findings = check->speculative->child.findings;
    for (const char *line = findings->caveat; *line; line = strchr(line, '\n') + 1)
        words_add(notes, printable_text(line, strcspn(line, "\n")));
    if (verdict->difference.where)
        return;
    if (*findings->refusal && check->kind == BASELINE_REFERENCE)
        words_add(notes,
                  format_text("'specfork run' needs --unchecked, because %s", findings->refusal));
    if (check->runs_interfere)
        words_add(notes, format_text("the runs could not go side by side, as they share a file or "
                                     "a port; these figures are of one after the other"));
    if (check->speculative->outputs.status != 0)
        words_add(notes,
                  format_text(
                      "both runs ended with status %d; make sure that they got as far as you meant",
                      check->speculative->outputs.status));
    if (amount_compared(check->speculative) == NOTHING)
        words_add(notes, format_text("there was no line to compare, only the exit status; name the "
                                     "files with the results by --compare"));
    if (check->plain && !verdict->plain_difference.where)
        words_add(notes, format_text("plain equals %s too, so this run does not show whether "
                                     "specfork is needed",
                                     check->baseline->outputs.run));
    if (trial_count(check->speculative, "events") == 0)
        words_add(notes, format_text("no event came"));
    const double share = (double)trial_count(check->speculative, "coupled_ticks") /
                         (double)sf_max(1, trial_count(check->speculative, "ticks"));
    if (share > LARGE_SHARE)
        words_add(notes, format_text("%.0f%% of it ran coupled, where no fault shows; another run "
                                     "may couple less, as --mode lockstep does",
                                     100 * share));
}

static void add_unchecked(struct words *unchecked, const struct check *check)
{
    if (check->kind == BASELINE_COUPLED)
        words_add(unchecked,
                  format_text("whether specfork's coupled run equals the simulator's own "
                              "at its finest quantum; give that with --reference"));
    if (check->kind != BASELINE_OTHER_CUTS)
        return;
    words_add(unchecked, format_text("a fault that is the same wherever quanta are cut: a model or "
                                     "device that keeps its own quantum, or a hook that changes "
                                     "the program; --reference on a short run finds those"));
    words_add(unchecked, format_text("a rare interaction that no extra cut came near, or one that "
                                     "leaves no trace in the output"));
    char *const rounds = signs_of_rounds(check->speculative);
    if (rounds)
        words_add(unchecked,
                  format_text("why %s; unless they are meant to, check with --reference", rounds));
    free(rounds);
}

/* A true reference needs no signs. */
static char *find_sign(const struct check *check, enum cause_kind *kind)
{
    if (check->kind == BASELINE_REFERENCE)
        return NULL;
    *kind = CAUSE_NOT_COUPLED;
    char *const refusal = signs_of_refusal(check->speculative, kind);
    if (refusal)
        return refusal;
    if (check->kind == BASELINE_OTHER_CUTS)
        return signs_of_ignored_grants(check->baseline, check->speculative);
    char *const sign = signs_of_ignored_grants(check->baseline, check->plain);
    return sign ? sign : signs_of_rounds(check->baseline);
}

static char *describe_success(const struct check *check)
{
    const char *const baseline = check->baseline->outputs.run;
    const double wall = check->speculative->child.wall_seconds;
    if (!check->plain)
        return format_text("two speculative runs with different cuts give the same result");
    if (check->plain->outputs.why_stopped)
        return format_text("speculative equals %s", baseline);
    return format_text("speculative equals %s, in %.2fx the time of plain and %.2fx that of %s",
                       baseline, wall / check->plain->child.wall_seconds,
                       wall / check->baseline->child.wall_seconds, baseline);
}

static void conclude(struct verdict *verdict, const struct check *check)
{
    const char *const baseline = check->baseline->outputs.run;
    const bool has_missed =
        trial_count(check->speculative, "missed") + trial_count(check->baseline, "missed") > 0;
    verdict->outcome = OUTCOME_FAILED;
    if (check->speculative->outputs.why_stopped == MONITOR_STALLED) {
        verdict->summary = format_text("the speculative run does not end");
    } else if (verdict->difference.where) {
        verdict->summary = check->plain
                               ? format_text("speculative differs from %s", baseline)
                               : format_text("two speculative runs with different cuts differ");
    } else if (has_missed && check->kind != BASELINE_REFERENCE) {
        verdict->summary = format_text("the output is the same, but events were missed; "
                                       "--reference shows whether that matters");
    } else if (amount_compared(check->speculative) == ALL_IGNORED) {
        verdict->outcome = OUTCOME_UNSURE;
        verdict->summary = format_text("--ignore has left out every line; narrow it, or name a "
                                       "file with the results by --compare");
    } else if ((verdict->cause.detail = find_sign(check, &verdict->cause.kind))) {
        verdict->outcome = OUTCOME_UNSURE;
        verdict->has_cause = true;
        verdict->summary = format_text("the output is the same, but both runs may be wrong alike; "
                                       "compare with the simulator itself by --reference");
    } else {
        verdict->outcome = OUTCOME_OK;
        verdict->summary = describe_success(check);
    }
}

struct verdict verdict_of(const struct check *check)
{
    const struct outputs *const baseline = &check->baseline->outputs;
    struct verdict verdict = {.difference =
                                  compare_outputs(baseline, &check->speculative->outputs)};
    if (check->plain)
        verdict.plain_difference = compare_outputs(baseline, &check->plain->outputs);
    add_notes(&verdict, check);
    add_unchecked(&verdict.unchecked, check);
    conclude(&verdict, check);
    return verdict;
}
