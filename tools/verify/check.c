#include "verify/check.h"

#include "base/compiler.h"
#include "io/memory.h"
#include "launch/preloading.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define OWN_PREFIX "SPECFORK_"
/* In seconds, and in multiples of the baseline's time. The second pair is wide, because a run with
 * a rollback for each event can be right and still very slow. */
#define PATIENCE 3
#define PATIENCE_FACTOR 4
#define LIMIT 120
#define LIMIT_FACTOR 1000

/* The report stays, as it shows a reference that speculates. */
static struct words undo_settings(void)
{
    static const char *const extended[] = {"LD_PRELOAD", "ASAN_OPTIONS"};
    struct words settings = {0};
    for (size_t i = 0; i < SF_COUNT(extended); i++) {
        const char *const value = getenv(extended[i]);
        words_add(&settings,
                  format_text("%s%s%s", extended[i], value ? "=" : "", value ? value : ""));
    }
    for (char **entry = environ; *entry; entry++) {
        if (strncmp(*entry, OWN_PREFIX, strlen(OWN_PREFIX)) == 0 &&
            strncmp(*entry, "SPECFORK_REPORT=", strlen("SPECFORK_REPORT=")) != 0)
            words_add(&settings, format_text("%.*s", (int)strcspn(*entry, "="), *entry));
    }
    words_add(&settings, format_text(FINDINGS_VARIABLE));
    return settings;
}

void check_prepare(struct check *check, const char *program)
{
    (void)setenv(SF_LENIENT_VARIABLE, "1", 1);
    check->environment = undo_settings();
    preloading_prepare_as_needed(program);
}

static struct trial *new_trial(const struct check *check, const char *name, char **command)
{
    struct trial *const trial = trial_new(name, command);
    struct limits *const limits = &trial->monitor.limits;
    if (check->baseline) {
        const double seconds = check->baseline->child.wall_seconds;
        const struct trial *const counted = check->plain ? check->plain : check->baseline;
        *limits =
            (struct limits){LIMIT + LIMIT_FACTOR * seconds, .expected = &check->baseline->outputs,
                            .patience = PATIENCE + PATIENCE_FACTOR * seconds};
        trial->monitor.expected_ticks = trial_count(counted, "ticks");
    }
    if (check->timeout > 0)
        limits->seconds = check->timeout;
    return trial;
}

struct trial *check_new_unwrapped(const struct check *check, const char *name, char **command)
{
    struct trial *const trial = new_trial(check, name, command);
    trial->child.is_unwrapped = true;
    words_add_copies(&trial->child.settings, &check->environment);
    return trial;
}

/* Only the first one saves the user's hints. */
struct trial *check_new_speculative(const struct check *check, const char *name)
{
    struct trial *const trial = new_trial(check, name, check->commands.simulator.items);
    if (check->speculative)
        trial_set(trial, "SPECFORK_SAVE_HINTS");
    return trial;
}

struct trial *check_new_in_mode(const struct check *check, const char *name, const char *mode)
{
    static const char *const held_back[] = {"FORECAST", "STRICT", "HINTS", "SAVE_HINTS"};
    struct trial *const trial = new_trial(check, name, check->commands.simulator.items);
    for (size_t i = 0; i < SF_COUNT(held_back); i++)
        trial_set(trial, OWN_PREFIX "%s", held_back[i]);
    trial_set(trial, "SPECFORK_MODE=%s", mode);
    trial_set(trial, SF_PROBE_KIND_VARIABLE "=%d", SF_PROBE_MEASURE);
    return trial;
}

struct trial *check_new_with_cuts(const struct check *check, enum sf_probe_kind kind,
                                  const struct words *settings)
{
    struct trial *const trial =
        check_new_speculative(check, kind == SF_PROBE_CUT_EARLY ? "early cuts" : "late cuts");
    trial_set(trial, SF_PROBE_KIND_VARIABLE "=%d", kind);
    if (kind == SF_PROBE_CUT_EARLY)
        trial_set(trial, "SPECFORK_SAVE_HINTS");
    words_add_copies(&trial->child.settings, settings);
    return trial;
}

bool check_is_systemc(const struct check *check)
{
    return check->speculative->child.findings->is_systemc;
}
