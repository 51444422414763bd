/* Sampling beside one fixed window of the same total length, and beside the full detailed run. */
#include "cli/experiments.h"
#include "cli/gears.h"

#include <math.h>

enum {
    WINDOWS = 3,
    METHODS = WINDOWS + 2
};

static void report(const struct study *study, struct plot *plot, const char *label,
                   const struct ipc *ipc, const struct ipc *full)
{
    double errors[METRICS];
    for (size_t i = 0; i < METRICS; i++)
        errors[i] = 100 * (ipc->metrics[i].mean / full->metrics[i].mean - 1);
    study_print(study->table, "%-14s %7.4f %10.4f %+7.1f%% %11.4f %+7.1f%% %8.2f\n", label,
                ipc->metrics[IPC].mean, ipc->metrics[IPC].half_width, errors[IPC],
                ipc->metrics[USEFUL_IPC].mean, errors[USEFUL_IPC], ipc->wall_seconds);
    study_print(study->csv, "%s,%.6f,%.6f,%.3f,%.6f,%.3f,%.6f\n", label, ipc->metrics[IPC].mean,
                ipc->metrics[IPC].half_width, errors[IPC], ipc->metrics[USEFUL_IPC].mean,
                errors[USEFUL_IPC], ipc->wall_seconds);
    plot_add(plot, label, PLOT_POINTS, ipc->wall_seconds, fabs(errors[IPC]));
}

bool experiment_sampling(struct study *study)
{
    static struct plot plot = {"Error against time", "wall time in s", "error of IPC in %",
                               .log_x = false};
    static const char *const labels[METHODS] = {"full", "sampling", "window at 0", "window at 1/3",
                                                "window at 2/3"};
    struct trial trial = gears_default_trial();
    study->repeats = 1; /* the errors are the point, and they do not vary */
    study_plan(study, trial.platform.duration, 1, METHODS);
    trial.platform.duration = study->duration;
    trial.mode = MODE_PLAIN;

    struct ipc results[METHODS];
    study_show_progress(study, labels[0]);
    results[0] = gears_measure(&trial, 0, study->duration);
    study_show_progress(study, labels[1]);
    results[1] = gears_sample(&trial, gears_default_sampling);
    const uint64_t length = results[1].metrics[IPC].samples * gears_default_sampling.measure;
    for (uint64_t i = 0; i < WINDOWS; i++) {
        const uint64_t from = study->duration * i / WINDOWS;
        study_show_progress(study, labels[2 + i]);
        results[2 + i] = gears_measure(&trial, from, from + length);
    }
    study_show_progress(study, NULL);

    study_print(study->table, "%-14s %7s %10s %8s %11s %8s %8s\n", "method", "IPC", "half width",
                "error", "useful IPC", "error", "wall/s");
    study_print(study->csv,
                "method,ipc,half_width,error_percent,useful_ipc,useful_error_percent,wall_s\n");
    for (size_t i = 0; i < METHODS; i++)
        report(study, &plot, labels[i], &results[i], &results[0]);
    study_save_plot(study, &plot, "sampling");
    return true;
}
