#include "verify/search.h"

#include "io/memory.h"
#include "verify/cut_causes.h"
#include "verify/images.h"
#include "verify/line_causes.h"
#include "verify/lines.h"

#include <stdlib.h>
#include <string.h>

static bool blames_images(struct cause *cause)
{
    struct words changed = images_changed();
    struct words flags = {0};
    for (size_t i = 0; i < changed.count; i++) {
        words_add(&flags, format_text("--compare"));
        words_add(&flags, printable_text(changed.items[i], strlen(changed.items[i])));
    }
    if (changed.count > 0) {
        char *const text = words_quote(&flags);
        cause->kind = CAUSE_CHANGED_FILE;
        cause->detail = format_text("it needs %s", text);
        free(text);
    }
    words_free(&flags);
    words_free(&changed);
    return cause->kind == CAUSE_CHANGED_FILE;
}

/* A guest may fail at the finest quantum alone, but then it does so in mode coupled too. */
static bool blames_reference(struct cause *cause, const struct check *check,
                             const struct trial *coupled)
{
    const struct outputs *const reference = &check->baseline->outputs;
    const int status = reference->status;
    if (status == 0 || status == check->plain->outputs.status || status == coupled->outputs.status)
        return false;
    char *const last = lines_last_of_errors(reference);
    cause->detail =
        format_text("it alone ended with status %d%s%s", status, *last ? ", after: " : "", last);
    free(last);
    return true;
}

/* Returns whether the way in which the speculative run ended leaves nothing to search for. */
static bool blames_stop(struct cause *cause, const struct check *check)
{
    const struct outputs *const outputs = &check->speculative->outputs;
    if (outputs->why_stopped == MONITOR_STALLED) {
        cause->kind = CAUSE_NOT_COUPLED;
        cause->detail = format_text(
            "the model does not advance when it is granted less than one of its cycles");
    } else if (outputs->why_stopped && !compare_has_strayed(&check->baseline->outputs, outputs)) {
        cause->detail = format_text("the run had printed nothing wrong when it was stopped");
    }
    return cause->detail;
}

static bool blames_mode_off(struct cause *cause, const struct check *check)
{
    if (strcmp(child_text(&check->speculative->child, "mode"), "off") == 0 &&
        remedies_try_modes(&cause->remedies, check))
        cause->kind = CAUSE_MODE;
    return cause->kind == CAUSE_MODE;
}

static enum cause_kind blame_cuts(struct cause *cause, const struct probes *probes)
{
    const struct check *const check = probes->check;
    if (check->kind != BASELINE_REFERENCE)
        return cut_causes_find(cause, probes,
                               check->kind == BASELINE_COUPLED ? check->baseline : NULL);
    struct trial *const coupled = trial_run(check_new_in_mode(check, "coupled", "coupled"));
    const enum cause_kind kind = blames_reference(cause, check, coupled)
                                     ? CAUSE_REFERENCE
                                     : cut_causes_find(cause, probes, coupled);
    trial_free(coupled);
    return kind;
}

struct cause search_find_cause(const struct check *check)
{
    struct cause cause = {0};
    if (blames_stop(&cause, check) || blames_images(&cause) || blames_mode_off(&cause, check))
        return cause;
    const struct words no_settings = {0};
    struct probes probes = probes_begin(check, &no_settings);
    if (!line_causes_find(&cause, &probes)) {
        const enum cause_kind kind = blame_cuts(&cause, &probes);
        /* Chance may have spared the equal runs before. */
        if (cause.remedies.is_mended || !line_causes_find_chance(&cause, &probes))
            cause.kind = kind;
    }
    probes_end(&probes);
    return cause;
}
