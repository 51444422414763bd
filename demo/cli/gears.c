#include "cli/gears.h"

#include "cli/values.h"

#include <stdlib.h>

const struct specfork_sampling gears_default_sampling = {
    .size = sizeof(struct specfork_sampling),
    .warm_up = UINT64_C(2000) * CPU_INSTRUCTION_NS,
    .measure = UINT64_C(10000) * CPU_INSTRUCTION_NS,
    .metrics = METRICS,
    .samples = 800,
    .target = 0.05,
    .confidence = 0.95,
};

struct job {
    const struct trial *trial;
    const struct specfork_sampling *sampling;
};

static struct timing timing;

struct trial gears_default_trial(void)
{
    struct trial trial = default_trial;
    trial.platform.duration = 4 * TICKS_PER_SECOND;
    trial.platform.arrivals.interval = 0;
    trial.platform.work_size = 512 << 10;
    trial.platform.phases = true;
    return trial;
}

static struct platform *start_warming(const struct trial *trial)
{
    struct platform *const platform = trial_prepare(trial);
    timing = (struct timing){.gear = GEAR_WARMING};
    if (platform)
        platform->cores[0].cpu.timing = &timing;
    return platform;
}

/* Fills in the amounts, and returns the cycles. */
static double measure_until(struct platform *platform, uint64_t until, double amounts[METRICS])
{
    const struct timing_counts before = timing.counts;
    timing.gear = GEAR_DETAILED;
    kernel_run(&platform->kernel,
               until < platform->settings.duration ? until : platform->settings.duration);
    amounts[IPC] = (double)(timing.counts.instructions - before.instructions);
    amounts[USEFUL_IPC] = amounts[IPC] - (double)(timing.counts.spinning - before.spinning);
    return (double)(timing.counts.cycles - before.cycles);
}

static int pass(struct specfork_sampler *sampler, void *context)
{
    const struct job *const job = context;
    struct platform *const platform = start_warming(job->trial);
    /* The CPU stops only at the end of a quantum, and a sample must be the same in every mode. */
    const uint64_t grain = job->trial->platform.quantum ? job->trial->platform.quantum : 1;
    for (uint64_t position;
         platform && (position = specfork_sampler_next(sampler)) != UINT64_MAX;) {
        position -= position % grain;
        kernel_run(&platform->kernel, position);
        const int side = specfork_sampler_branch(sampler);
        if (side < 0)
            return side;
        if (side == 1) {
            double amounts[METRICS];
            const uint64_t warm = position + job->sampling->warm_up;
            (void)measure_until(platform, warm, amounts);
            const double cycles = measure_until(platform, warm + job->sampling->measure, amounts);
            specfork_sampler_return(sampler, amounts, cycles);
        }
    }
    return !platform;
}

struct ipc gears_sample(const struct trial *trial, struct specfork_sampling sampling)
{
    struct job job = {trial, &sampling};
    struct ipc ipc = {.metrics[0].size = sizeof ipc.metrics[0], .wall_seconds = -seconds_now()};
    sampling.pass = pass;
    sampling.context = &job;
    sampling.length = trial->platform.duration;
    if (specfork_sample(&sampling, ipc.metrics) != 0)
        exit(USAGE_STATUS);
    ipc.wall_seconds += seconds_now();
    return ipc;
}

struct ipc gears_measure(const struct trial *trial, uint64_t from, uint64_t until)
{
    struct ipc ipc = {.wall_seconds = -seconds_now()};
    struct platform *const platform = start_warming(trial);
    if (!platform)
        exit(USAGE_STATUS);
    kernel_run(&platform->kernel, from);
    double amounts[METRICS];
    const double cycles = measure_until(platform, until, amounts);
    for (size_t i = 0; i < METRICS && cycles > 0; i++)
        ipc.metrics[i].mean = amounts[i] / cycles;
    ipc.wall_seconds += seconds_now();
    return ipc;
}
