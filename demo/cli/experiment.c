/* specfork-demo experiment */
#include "cli/commands.h"
#include "cli/experiments.h"
#include "cli/help.h"
#include "cli/values.h"

#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FULL_DURATION (20 * TICKS_PER_SECOND)
#define FULL_REPEATS 3

static const char *const experiment_names[] = {"paper",    "relevance", "quantum",
                                               "sampling", "parallel",  "accel"};
static bool (*const experiments[])(struct study *) = {experiment_paper,    experiment_relevance,
                                                      experiment_quantum,  experiment_sampling,
                                                      experiment_parallel, experiment_accel};

static const struct option options[] = {
    {"full", no_argument, NULL, 'f'},
    {"time", required_argument, NULL, 't'},
    {"repeats", required_argument, NULL, 'r'},
    {"csv", required_argument, NULL, 'c'},
    {"plots", required_argument, NULL, 'p'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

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
