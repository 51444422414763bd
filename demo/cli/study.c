#include "cli/study.h"

#include "analysis/repeats.h"
#include "cli/commands.h"
#include "cli/values.h"

#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FULL_DURATION (20 * TICKS_PER_SECOND)
#define FULL_REPEATS 3
#define CLEAR_LINE "\r\033[K"

static const char *const experiment_names[] = {"paper", "relevance", "quantum", "sampling"};
static bool (*const experiments[])(struct study *) = {experiment_paper, experiment_relevance,
                                                      experiment_quantum, experiment_sampling};

static const struct option options[] = {
    {"full", no_argument, NULL, 'f'},
    {"time", required_argument, NULL, 't'},
    {"repeats", required_argument, NULL, 'r'},
    {"csv", required_argument, NULL, 'c'},
    {"plots", required_argument, NULL, 'p'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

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

static void open_csv(struct study *study, const char *path)
{
    if (strcmp(path, "-") == 0) {
        study->csv = stdout;
        study->table = NULL;
        return;
    }
    study->csv = fopen(path, "we");
    if (!study->csv)
        err(USAGE_STATUS, "cannot write '%s'; give --csv another file", path);
}

int command_experiment(int argc, char **argv)
{
    struct study study = {.table = stdout, .plot_folder = "."};
    const char *csv_path = NULL;
    bool full = false;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        switch (option) {
        case 'f': full = true; break;
        case 't': study.duration = parse_time("--time", optarg, 1); break;
        case 'r': study.repeats = (unsigned)parse_count("--repeats", optarg, 1, MAX_REPEATS); break;
        case 'c': csv_path = optarg; break;
        case 'p': study.plot_folder = optarg; break;
        case 'h': show_help();
        default: fail_usage();
        }
    }
    if (argc - optind > 1)
        errx(USAGE_STATUS, "'%s' is a second experiment; name only one", argv[optind + 1]);
    const size_t chosen = optind == argc
                              ? 0
                              : parse_choice("experiment", argv[optind], experiment_names,
                                             sizeof experiments / sizeof experiments[0]);
    if (!study.duration && full)
        study.duration = FULL_DURATION;
    if (!study.repeats && full)
        study.repeats = FULL_REPEATS;
    if (mkdir(study.plot_folder, 0777) != 0 && errno != EEXIST)
        err(USAGE_STATUS, "cannot make the folder '%s' for --plots", study.plot_folder);
    if (csv_path)
        open_csv(&study, csv_path);

    const bool exact = experiments[chosen](&study);
    if (study.csv && study.csv != stdout && (ferror(study.csv) || fclose(study.csv) != 0))
        err(EXIT_FAILURE, "cannot write '%s'", csv_path);
    if (!exact)
        warnx("a run that should be exact differs from the coupled run; please report this");
    return exact ? EXIT_SUCCESS : EXIT_FAILURE;
}
