#include "cli/study.h"

#include "cli/values.h"

#include <err.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

void study_show_progress(struct study *study, const char *label)
{
    FILE *const progress = isatty(STDERR_FILENO) ? stderr : NULL;
    study_print(progress, CLEAR_LINE);
    if (label)
        study_print(progress, "[%u/%u] %s", ++study->trials_done, study->trials_planned, label);
}

void study_measure(struct study *study, const struct trial *trials, size_t count, size_t baseline,
                   struct outcome *outcomes)
{
    double(*const ratios)[MAX_REPEATS] = calloc(count, sizeof *ratios);
    double *const baselines = calloc(count * study->repeats, sizeof *baselines);
    size_t pairs = 0;
    if (!ratios || !baselines)
        err(EXIT_FAILURE, "out of memory");
    for (unsigned repeat = 0; repeat < study->repeats; repeat++) {
        for (size_t i = 0; i < count; i++) {
            study_show_progress(study, trials[i].mode);
            const size_t first = repeat % 2 ? i : baseline;
            const size_t second = repeat % 2 ? baseline : i;
            outcomes[first] = trial_run_apart(&trials[first]);
            if (second != first)
                outcomes[second] = trial_run_apart(&trials[second]);
            baselines[pairs++] = outcomes[baseline].wall_seconds;
            ratios[i][repeat] = outcomes[i].wall_seconds / outcomes[baseline].wall_seconds;
        }
    }
    study_show_progress(study, NULL);
    const double typical = median(baselines, pairs);
    for (size_t i = 0; i < count; i++)
        outcomes[i].wall_seconds = typical * median(ratios[i], study->repeats);
    free(baselines);
    free(ratios);
}

void study_save_plot(const struct study *study, const struct plot *plot, const char *name)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s.svg", study->plot_folder, name);
    if (plot_save(plot, path))
        study_print(study->table, "Plot: %s\n", path);
}

void study_plan(struct study *study, uint64_t duration, unsigned repeats, unsigned trials)
{
    study->duration = study->duration ? study->duration : duration;
    study->repeats = study->repeats ? study->repeats : repeats;
    study->trials_planned = trials * study->repeats;
}

void study_print(FILE *stream, const char *format, ...)
{
    if (!stream)
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stream, format, arguments);
    va_end(arguments);
    (void)fflush(stream);
}
