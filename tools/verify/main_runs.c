#include "verify/main_runs.h"

#include "arguments/flags.h"
#include "io/memory.h"
#include "io/status.h"
#include "verify/images.h"

#include <err.h>

static void run_side_by_side(struct check *check)
{
    const struct words none = {0};
    struct trial *const early = check_new_with_cuts(check, SF_PROBE_CUT_EARLY, &none);
    struct trial *const late = check_new_with_cuts(check, SF_PROBE_CUT_LATE, &none);
    trial_set(early, SF_SIDE_BY_SIDE_VARIABLE "=2");
    trial_set(late, SF_SIDE_BY_SIDE_VARIABLE "=2");
    check->speculative = trial_run_beside(late, early);
    check->baseline = early;
}

/* A stall is the simulator's fault, and so a result. */
static void require_end(const struct trial *trial)
{
    trial_require_wrapped(trial);
    const char *const why_stopped = trial->outputs.why_stopped;
    if (why_stopped && why_stopped != MONITOR_STALLED)
        errx(STATUS_FAILED, "the run '%s' was stopped, as %s", trial->outputs.run, why_stopped);
}

static void forget_runs(struct check *check)
{
    trial_free(check->baseline);
    trial_free(check->plain);
    trial_free(check->speculative);
    check->baseline = check->plain = check->speculative = NULL;
}

/* Two runs side by side may meet in a file or a port, so only their agreement is believed. */
static void run_with_other_cuts(struct check *check)
{
    const struct words none = {0};
    const bool tries_overlap = outputs_count() == OUTPUT_FIRST_FILE && !images_were_found();
    if (tries_overlap) {
        run_side_by_side(check);
        const bool were_stopped =
            check->baseline->outputs.why_stopped && check->speculative->outputs.why_stopped;
        if (!images_were_found() &&
            (were_stopped || trial_is_same(check->baseline, check->speculative))) {
            require_end(check->speculative);
            return;
        }
        forget_runs(check);
    }
    check->baseline = trial_run(check_new_with_cuts(check, SF_PROBE_CUT_EARLY, &none));
    require_end(check->baseline);
    check->speculative = trial_run(check_new_with_cuts(check, SF_PROBE_CUT_LATE, &none));
    trial_require_wrapped(check->speculative);
    check->runs_interfere = tries_overlap || images_were_found();
}

static struct trial *run_reference(const struct check *check)
{
    char **const command = check->commands.reference.items;
    struct trial *const trial = check_new_unwrapped(check, "reference", command);
    if (check->commands.guessed_finest)
        trial->monitor.advice =
            format_text("the reference runs at a quantum of %s; if the simulator cannot advance "
                        "by so little, give its finest with --grid quantum=FINEST,USUAL",
                        check->commands.guessed_finest);
    if (check->commands.is_one_program && !flags_use_adapter())
        trial_set(trial, "SPECFORK_MODE=off"); /* that unwraps a program which links specfork */
    trial_run(trial);
    if (trial_count(trial, "forks") > 0)
        errx(STATUS_FAILED, "the reference speculates itself, so it shows nothing; put 'env "
                            "SPECFORK_MODE=off' before "
                            "it, and give it its finest quantum");
    return trial;
}

static void require_files(const struct check *check)
{
    for (size_t i = OUTPUT_FIRST_FILE; i < outputs_count(); i++) {
        const struct outputs *const outputs = &check->baseline->outputs;
        if (outputs->contents[i] == OUTPUT_ABSENT && !outputs->why_stopped)
            errx(STATUS_FAILED, "the run '%s' left no file '%s'; check --compare", outputs->run,
                 outputs_name(i));
    }
}

static void make_runs(struct check *check)
{
    if (check->kind == BASELINE_OTHER_CUTS) {
        run_with_other_cuts(check);
        require_files(check);
        return;
    }
    check->baseline = check->kind == BASELINE_REFERENCE
                          ? run_reference(check)
                          : trial_run(check_new_in_mode(check, "coupled", "coupled"));
    require_end(check->baseline);
    require_files(check);
    check->plain = trial_run(check_new_in_mode(check, "plain", "off"));
    trial_require_wrapped(check->plain);
    check->speculative = trial_run(check_new_speculative(check, "speculative"));
    trial_require_wrapped(check->speculative);
}

void main_runs_make(struct check *check)
{
    images_begin();
    make_runs(check);
    if (!trial_is_same(check->baseline, check->speculative) && images_start_without_new()) {
        forget_runs(check);
        make_runs(check);
    }
}
