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
            .cores = 1,
            .threads = 1,
            .signal_gap = 50000000,
        },
};

double seconds_now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static enum synchronisation synchronisation_of(const char *mode)
{
    static const char *const own_modes[] = {[SYNC_PLAIN] = MODE_PLAIN,
                                            [SYNC_DYNAMIC] = MODE_DYNAMIC,
                                            [SYNC_RELEVANCE] = MODE_RELEVANCE};
    for (enum synchronisation kind = SYNC_PLAIN; mode && kind <= SYNC_RELEVANCE; kind++) {
        if (strcmp(mode, own_modes[kind]) == 0)
            return kind;
    }
    return SYNC_SPECFORK;
}

struct platform *trial_prepare(const struct trial *trial)
{
    static struct platform platform;
    struct platform_settings settings = trial->platform;
    settings.synchronisation = synchronisation_of(trial->mode);
    if (!platform_init(&platform, &settings))
        return NULL;
    if (settings.synchronisation != SYNC_SPECFORK)
        return &platform;

    /* Through the environment, because a flag should win over a variable. */
    if (trial->mode)
        (void)setenv("SPECFORK_MODE", trial->mode, 1);
    if (trial->forecast)
        (void)setenv("SPECFORK_FORECAST", trial->forecast, 1);
    const struct specfork_options options = {.size = sizeof options,
                                             .ticks_per_second = TICKS_PER_SECOND};
    return specfork_start(&options) == 0 ? &platform : NULL;
}

bool trial_run(const struct trial *trial, struct outcome *outcome)
{
    if (trial->run_other)
        return trial->run_other(trial->other, outcome);
    struct platform *const platform = trial_prepare(trial);
    if (!platform)
        return false;
    const double began = seconds_now();
    outcome->result = platform_run(platform);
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
