#include "cli/accel_trial.h"

#include <string.h>

const char *const sync_names[SYNC_KINDS] = {"eager", "lazy", "hybrid", "exact"};

/* The link and the interval are the paper's. */
const struct machine_settings default_machine = {
    .sync = "exact",
    .quantum = 100000,
    .interval = 10000,
    .link_latency = 400,
    .open_requests = 16,
    .filtered_percent = 100,
};

const struct machine *accel_trial_run(const struct machine_settings *settings,
                                      struct outcome *outcome)
{
    static struct machine machine;
    const struct specfork_options options = {.size = sizeof options,
                                             .ticks_per_second = TICKS_PER_SECOND};
    if (!machine_init(&machine, settings) ||
        (strcmp(settings->sync, "exact") == 0 && specfork_start(&options) != 0))
        return NULL;
    const double began = seconds_now();
    if (!machine_run(&machine))
        return NULL;
    *outcome = (struct outcome){
        .result = {.simulated = machine.cpu.time,
                   .instructions = machine.cpu.instructions,
                   .lateness = machine.lateness,
                   .hash = machine_hash(&machine)},
        .counters = {.size = sizeof outcome->counters},
        .mean_job_time = machine.decoder->busy_cycles * DECODER_CYCLE_NS / machine.decoder->jobs,
    };
    outcome->wall_seconds = seconds_now() - began;
    return specfork_get_counters(&outcome->counters) == 0 ? &machine : NULL;
}

static bool run(const void *settings, struct outcome *outcome)
{
    return accel_trial_run(settings, outcome);
}

struct trial accel_trial(const struct machine_settings *settings)
{
    return (struct trial){.mode = settings->sync, .run_other = run, .other = settings};
}
