#include "verify/remedies.h"

#include "arguments/flags.h"
#include "base/compiler.h"
#include "io/memory.h"
#include "io/simulated_time.h"
#include "verify/attempt.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct remedy {
    enum remedy_kind kind;
    const char *flag;
    const char *value;
    const char *replaced; /* a variable to unset, or NULL */
};

static bool is_later(const struct difference *one, const struct difference *other)
{
    return one->index != other->index ? one->index > other->index : one->line > other->line;
}

static void add_settings(struct words *settings, const struct remedy *remedy)
{
    flags_add_setting(settings, remedy->flag, remedy->value);
    if (remedy->replaced)
        words_add(settings, format_text("%s", remedy->replaced));
}

static void add_flag(struct words *flags, const struct remedy *remedy)
{
    words_add(flags, format_text("--%s", remedy->flag));
    words_add(flags, format_text("%s", remedy->value));
}

static void note_tried(struct words *list, const struct remedy *remedy)
{
    struct words flag = {0};
    add_flag(&flag, remedy);
    char *const text = words_quote(&flag);
    if (!words_have(list, text))
        words_add(list, format_text("%s", text));
    free(text);
    words_free(&flag);
}

static struct attempt try_one(const struct remedies *remedies, const struct check *check,
                              const struct remedy *remedy)
{
    struct words settings = {0};
    words_add_copies(&settings, &remedies->settings);
    add_settings(&settings, remedy);
    const struct attempt attempt = attempt_make(check, &settings);
    words_free(&settings);
    return attempt;
}

/* Only a report counts for putting a difference off, as a margin or a mode may do so by luck. */
static bool try_each(struct remedies *remedies, const struct check *check,
                     const struct remedy *candidates, size_t count)
{
    const struct remedy *best = NULL;
    for (const struct remedy *remedy = candidates;
         remedy < candidates + count && !remedies->is_mended; remedy++) {
        if (!remedy->value)
            continue;
        const struct attempt attempt = try_one(remedies, check, remedy);
        const struct difference left = attempt.difference;
        if (attempt.is_mostly_coupled) {
            note_tried(left.where ? &remedies->tried : &remedies->slow, remedy);
        } else if (!left.where ||
                   (remedy->kind == REMEDY_REPORT && is_later(&left, &remedies->left))) {
            best = remedy;
            remedies->left = left;
            remedies->is_mended = !left.where;
        } else {
            note_tried(&remedies->tried, remedy);
        }
    }
    if (best) {
        add_flag(&remedies->flags, best);
        add_settings(&remedies->settings, best);
        remedies->kind = remedies->kind ? remedies->kind : best->kind;
    }
    return best;
}

/* What carries an interrupt is a better name for it than a function that happens to run with it. */
bool remedies_try_suspects(struct remedies *remedies, const struct check *check,
                           const struct suspects *suspects, uint64_t quantum)
{
    struct remedy candidates[2 * MAX_SUSPECTS + 4] = {0};
    size_t count = 0;
    const bool has_watches = setting("SPECFORK_WATCH"); /* without any, one would only narrow */
    for (size_t i = 0; i < 2 * suspects->count && flags_use_adapter(); i++) {
        const bool is_second_pass = i >= suspects->count;
        const struct suspect *const suspect =
            &suspects->items[is_second_pass ? i - suspects->count : i];
        const bool is_function = suspect->kind == ENTRY_FUNCTION;
        if (!suspect->is_reported && is_function == is_second_pass && (is_function || has_watches))
            candidates[count++] = (struct remedy){REMEDY_REPORT, is_function ? "event" : "watch",
                                                  suspect->value, NULL};
    }
    char *const length =
        simulated_time_as_value(quantum, trial_count(check->speculative, "ticks_per_second"));
    if (has_watches)
        candidates[count++] = (struct remedy){REMEDY_REPORT, "watch", "*", NULL};
    if (trial_count(check->speculative, "events") > 0) {
        if (trial_count(check->speculative, "lead") == 0)
            candidates[count++] = (struct remedy){REMEDY_MARGIN, "lead", "1", NULL};
        candidates[count++] = (struct remedy){REMEDY_MARGIN, "settle", length, NULL};
        candidates[count++] = (struct remedy){REMEDY_MARGIN, "lead", length, NULL};
    }
    const bool helps = try_each(remedies, check, candidates, count);
    free(length);
    return helps;
}

static const char *single_setting(const char *variable)
{
    const char *const value = setting(variable);
    return value && !strchr(value, ';') ? value : NULL;
}

bool remedies_try_hooks(struct remedies *remedies, const struct check *check)
{
    const struct remedy candidates[] = {
        {REMEDY_HOOK, "slice", single_setting("SPECFORK_STEP"), "SPECFORK_STEP"},
        {REMEDY_HOOK, "step", single_setting("SPECFORK_SLICE"), "SPECFORK_SLICE"},
    };
    return try_each(remedies, check, candidates, SF_COUNT(candidates));
}

bool remedies_try_modes(struct remedies *remedies, const struct check *check)
{
    const char *const mode = child_text(&check->speculative->child, "mode");
    const struct remedy candidates[] = {
        {REMEDY_MODE, "mode", strcmp(mode, "auto") != 0 ? "auto" : NULL, NULL},
        {REMEDY_MODE, "mode", strcmp(mode, "lockstep") != 0 ? "lockstep" : NULL, NULL},
    };
    return try_each(remedies, check, candidates, SF_COUNT(candidates));
}

bool remedies_try_no_denylist(struct remedies *remedies, const struct check *check)
{
    const struct remedy remedy = {REMEDY_DENYLIST, "denylist", "/dev/null", NULL};
    if (!setting("SPECFORK_DENYLIST") || !check_is_systemc(check))
        return false;
    const struct attempt attempt = try_one(remedies, check, &remedy);
    if (!attempt.difference.where) /* slow or not, it shows the cause */
        remedies->kind = REMEDY_DENYLIST;
    return !attempt.difference.where;
}

bool remedies_try_ties(struct remedies *remedies, const struct check *check)
{
    const char *const ties = setting("SPECFORK_TIES");
    const char *const other = ties && strcasecmp(ties, "fixed") == 0 ? "kernel" : "fixed";
    return check_is_systemc(check) &&
           try_each(remedies, check, &(struct remedy){REMEDY_TIES, "ties", other, NULL}, 1);
}
