#include "cli/study.h"

#include "cli/commands.h"
#include "cli/values.h"

#include <err.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FULL_DURATION (20 * TICKS_PER_SECOND)
#define FULL_REPEATS 3
#define CLEAR_LINE "\r\033[K"

static const char *const experiment_names[] = {"paper"};
static bool (*const experiments[])(struct study *) = {experiment_paper};

static const struct option options[] = {
    {"full", no_argument, NULL, 'f'},          {"time", required_argument, NULL, 't'},
    {"repeats", required_argument, NULL, 'r'}, {"csv", required_argument, NULL, 'c'},
    {"help", no_argument, NULL, 'h'},          {NULL, 0, NULL, 0},
};

static int by_wall_time(const void *a, const void *b)
{
    const double first = ((const struct outcome *)a)->wall_seconds;
    const double second = ((const struct outcome *)b)->wall_seconds;
    return (first > second) - (first < second);
}

struct outcome study_measure(struct study *study, const struct trial *trial, const char *label)
{
    struct outcome outcomes[MAX_REPEATS];
    FILE *const progress = isatty(STDERR_FILENO) ? stderr : NULL;
    study->trials_done++;
    for (unsigned i = 0; i < study->repeats; i++) {
        study_print(progress, CLEAR_LINE "[%u/%u] %s, run %u of %u", study->trials_done,
                    study->trials_planned, label, i + 1, study->repeats);
        outcomes[i] = trial_run_apart(trial);
    }
    study_print(progress, CLEAR_LINE);
    qsort(outcomes, study->repeats, sizeof outcomes[0], by_wall_time);
    return outcomes[study->repeats / 2];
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
    struct study study = {.table = stdout};
    const char *csv_path = NULL;
    bool full = false;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        switch (option) {
        case 'f': full = true; break;
        case 't': study.duration = parse_time("--time", optarg, 1); break;
        case 'r': study.repeats = (unsigned)parse_count("--repeats", optarg, 1, MAX_REPEATS); break;
        case 'c': csv_path = optarg; break;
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
    if (!study.repeats)
        study.repeats = full ? FULL_REPEATS : 1;
    if (csv_path)
        open_csv(&study, csv_path);

    const bool exact = experiments[chosen](&study);
    if (study.csv && study.csv != stdout && (ferror(study.csv) || fclose(study.csv) != 0))
        err(EXIT_FAILURE, "cannot write '%s'", csv_path);
    if (!exact)
        warnx("a run that should be exact differs from the coupled run; please report this");
    return exact ? EXIT_SUCCESS : EXIT_FAILURE;
}
