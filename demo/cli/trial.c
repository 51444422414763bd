#include "cli/trial.h"

#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

const struct trial default_trial = {
    .platform =
        {
            .duration = 2 * TICKS_PER_SECOND,
            .quantum = 10000,
            .arrivals = {.kind = PERIODIC, .interval = 100000000, .random = 1},
            .ram_size = 1 << 20,
            .work_size = 64 << 10,
        },
};

double seconds_now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

bool trial_run(const struct trial *trial, struct outcome *outcome)
{
    static struct platform platform;
    struct platform_settings settings = trial->platform;
    settings.uses_specfork = !trial->mode || strcmp(trial->mode, MODE_PLAIN) != 0;
    if (!platform_init(&platform, &settings))
        return false;

    /* Through the environment, because a flag should win over a variable. */
    if (trial->mode && setenv("SPECFORK_MODE", trial->mode, 1) != 0)
        return false;
    const struct specfork_options options = {
        .size = sizeof options,
        .ticks_per_second = TICKS_PER_SECOND,
    };
    const double began = seconds_now();
    if (settings.uses_specfork && specfork_start(&options) != 0)
        return false;
    outcome->result = platform_run(&platform);
    outcome->wall_seconds = seconds_now() - began;
    outcome->counters.size = sizeof outcome->counters;
    return specfork_get_counters(&outcome->counters) == 0;
}

struct outcome trial_run_apart(const struct trial *trial)
{
    struct outcome outcome = {0};
    int ends[2];
    (void)fflush(NULL);
    const pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        err(EXIT_FAILURE, "cannot start a run");
    if (child == 0) {
        (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
        const bool done = clearenv() == 0 && trial_run(trial, &outcome) &&
                          write(ends[1], &outcome, sizeof outcome) == sizeof outcome;
        _exit(done ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    (void)close(ends[1]);
    const bool received = read(ends[0], &outcome, sizeof outcome) == sizeof outcome;
    (void)close(ends[0]);
    (void)waitpid(child, NULL, 0);
    if (!received)
        errx(EXIT_FAILURE, "the run in mode %s failed", trial->mode);
    return outcome;
}
