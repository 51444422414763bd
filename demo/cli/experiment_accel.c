/* The four ways to synchronise an accelerator, and the question of Ma et al.: what would a shorter
 * link gain? */
#include "base/compiler.h"
#include "cli/accel_trial.h"
#include "cli/experiments.h"
#include "cli/values.h"

#include <inttypes.h>
#include <string.h>

#define DEFAULT_DURATION (2 * TICKS_PER_SECOND)
#define DEFAULT_REPEATS 5

enum {
    EAGER,
    LAZY
};

/* With the filter the CPU takes most of the time, and without it the decoder does. */
static const struct workload {
    const char *name;
    uint32_t filtered_percent;
    uint64_t picture_time; /* about; without the filter, for as much wall time */
} workloads[] = {{"decode and filter", 100, 20000000}, {"decode only", 0, 5000000}};

static const uint64_t latencies[] = {400, 100, 4};
static const uint64_t request_limits[] = {16, 4, 1};

static void write_row(const struct study *study, const char *table,
                      const struct machine_settings *settings, const struct outcome *outcome)
{
    study_print(study->csv,
                "%s,%s,%u,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%.6f,%" PRIu64 ",%" PRIu64
                ",%" PRIu64 ",%016" PRIx64 "\n",
                table, settings->sync, settings->filtered_percent, settings->link_latency,
                settings->open_requests, outcome->result.simulated, outcome->mean_job_time,
                outcome->wall_seconds, outcome->result.lateness.interrupts,
                outcome->result.lateness.late, outcome->counters.rollbacks, outcome->result.hash);
}

static bool compare_modes(struct study *study, const struct workload *workload,
                          struct machine_settings base)
{
    struct machine_settings settings[SYNC_KINDS];
    struct trial trials[SYNC_KINDS];
    struct outcome outcomes[SYNC_KINDS];
    base.filtered_percent = workload->filtered_percent;
    base.pictures = (uint32_t)(study->duration / workload->picture_time % INT32_MAX) + 1;
    for (size_t i = 0; i < SYNC_KINDS; i++) {
        settings[i] = base;
        settings[i].sync = sync_names[i];
        trials[i] = accel_trial(&settings[i]);
    }
    study_measure(study, trials, SYNC_KINDS, LAZY, outcomes);

    study_print(study->table, "%u pictures, %s\n%-7s %13s %8s %8s %6s %12s %10s  %s\n",
                base.pictures, workload->name, "sync", "simulated/ms", "wall/s", "vs lazy", "late",
                "worst/us", "rollbacks", "hash");
    bool is_exact = true;
    for (size_t i = 0; i < SYNC_KINDS; i++) {
        const struct platform_result *const result = &outcomes[i].result;
        const bool equals_eager = result->hash == outcomes[EAGER].result.hash;
        study_print(study->table,
                    "%-7s %13.3f %8.3f %8.2f %6" PRIu64 " %12.2f %10" PRIu64 "  %016" PRIx64 "%s\n",
                    sync_names[i], (double)result->simulated * 1e-6, outcomes[i].wall_seconds,
                    outcomes[i].wall_seconds / outcomes[LAZY].wall_seconds, result->lateness.late,
                    (double)result->lateness.worst_latency * 1e-3, outcomes[i].counters.rollbacks,
                    result->hash, equals_eager ? "" : "  (wrong)");
        write_row(study, "sync", &settings[i], &outcomes[i]);
        is_exact &= equals_eager || strcmp(sync_names[i], "exact") != 0;
    }
    study_print(study->table, "\n");
    return is_exact;
}

static void compare_links(struct study *study, struct machine_settings settings)
{
    static struct plot plot = {"Decoding time against link latency", "one-way latency in ns",
                               "time for a picture in us", .log_x = true};
    static const char *const labels[] = {"16 open requests", "4 open requests", "1 open request"};
    study_print(study->table, "Each of the %zu pictures once, exact\n%-6s %9s %12s %16s\n",
                settings.files.count, "link", "requests", "decoding/us", "with filter/ms");
    for (size_t i = 0; i < SF_COUNT(request_limits); i++) {
        for (size_t j = 0; j < SF_COUNT(latencies); j++) {
            settings.open_requests = request_limits[i];
            settings.link_latency = latencies[j];
            const struct trial trial = accel_trial(&settings);
            const struct outcome outcome = trial_run_apart(&trial);
            const double decoding = (double)outcome.mean_job_time * 1e-3;
            study_print(study->table, "%-6s %9" PRIu64 " %12.1f %16.3f\n",
                        format_time(latencies[j]).text, request_limits[i], decoding,
                        (double)outcome.result.simulated * 1e-6);
            write_row(study, "link", &settings, &outcome);
            plot_add(&plot, labels[i], PLOT_LINE, (double)latencies[j], decoding);
        }
    }
    study_save_plot(study, &plot, "accel-link");
}

bool experiment_accel(struct study *study)
{
    struct machine_settings base = default_machine;
    bool is_exact = pictures_load(&base.files, NULL, 0);
    study_plan(study, DEFAULT_DURATION, DEFAULT_REPEATS, SF_COUNT(workloads) * SYNC_KINDS);
    study_print(study->csv, "table,sync,filter_percent,link_ns,open_requests,simulated_ns,"
                            "mean_decode_ns,wall_s,interrupts,late,rollbacks,hash\n");
    for (size_t i = 0; i < SF_COUNT(workloads); i++)
        is_exact &= compare_modes(study, &workloads[i], base);
    compare_links(study, base);
    return is_exact;
}
