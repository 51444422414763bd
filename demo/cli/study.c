#include "cli/study.h"

#include "analysis/repeats.h"
#include "cli/values.h"

#include <err.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CLEAR_LINE "\r\033[K"

static int by_wall_time(const void *a, const void *b)
{
    const double first = ((const struct outcome *)a)->wall_seconds;
    const double second = ((const struct outcome *)b)->wall_seconds;
    return (first > second) - (first < second);
}

void study_show_progress(struct study *study, const char *label)
{
    FILE *const progress = isatty(STDERR_FILENO) ? stderr : NULL;
    study_print(progress, CLEAR_LINE);
    if (label)
        study_print(progress, "[%u/%u] %s", ++study->trials_done, study->trials_planned, label);
}

void study_measure(struct study *study, const struct trial *trials, size_t count,
                   struct outcome *outcomes)
{
    struct outcome(*const runs)[MAX_REPEATS] = calloc(count, sizeof *runs);
    struct repeat *const repeats = calloc(count * study->repeats, sizeof *repeats);
    double *const typical = calloc(count, sizeof *typical);
    if (!runs || !repeats || !typical)
        err(EXIT_FAILURE, "out of memory");
    for (unsigned repeat = 0; repeat < study->repeats; repeat++) {
        for (size_t i = 0; i < count; i++) {
            study_show_progress(study, trials[i].mode);
            runs[i][repeat] = trial_run_apart(&trials[i]);
            repeats[repeat * count + i] = (struct repeat){i, repeat, runs[i][repeat].wall_seconds};
        }
    }
    study_show_progress(study, NULL);
    repeats_summarise(repeats, count * study->repeats, typical);
    for (size_t i = 0; i < count; i++) {
        qsort(runs[i], study->repeats, sizeof runs[i][0], by_wall_time);
        outcomes[i] = runs[i][study->repeats / 2];
        outcomes[i].wall_seconds = typical[i];
    }
    free(typical);
    free(repeats);
    free(runs);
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
