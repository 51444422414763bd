/* specfork-demo sample */
#include "cli/commands.h"
#include "cli/gears.h"
#include "cli/options.h"
#include "cli/values.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define LONGEST_WINDOW 1000000000

static const struct option own_options[] = {
    {"json", no_argument, NULL, 'j'},
    {"full", no_argument, NULL, 'f'},
    {"warming", no_argument, NULL, 'w'},
    {"warm-up", required_argument, NULL, 'u'},
    {"measure", required_argument, NULL, 'm'},
    {"samples", required_argument, NULL, 'n'},
    {"target", required_argument, NULL, 't'},
    {"confidence", required_argument, NULL, 'c'},
    {NULL, 0, NULL, 0},
};

static double parse_percent(const char *option, const char *text)
{
    char *end;
    const double percent = strtod(text, &end);
    if (end == text || end[*end == '%'] || !(percent > 0 && percent < 100))
        errx(USAGE_STATUS, "'%s' is not a value of %s; give a percentage between 0 and 100", text,
             option);
    return percent / 100;
}

static void print_json(const struct ipc *ipc)
{
    const struct specfork_estimate *const all = &ipc->metrics[IPC];
    printf(
        "{\"ipc\": %.6f, \"half_width\": %.6f, \"useful_ipc\": %.6f, \"useful_half_width\": %.6f, "
        "\"samples\": %" PRIu64 ", \"samples_needed\": %" PRIu64 ", \"passes\": %" PRIu64
        ", \"shortest_run_ns\": %" PRIu64 ", \"wall_s\": %.6f}\n",
        all->mean, all->half_width, ipc->metrics[USEFUL_IPC].mean,
        ipc->metrics[USEFUL_IPC].half_width, all->samples, all->samples_needed, all->passes,
        all->shortest_run, ipc->wall_seconds);
}

static void print_text(const struct ipc *ipc, const struct specfork_sampling *sampling,
                       uint64_t duration)
{
    static const char *const labels[METRICS] = {"IPC:", "useful IPC:"};
    const struct specfork_estimate *const all = &ipc->metrics[IPC];
    for (size_t i = 0; i < METRICS && all->mean > 0; i++) {
        printf("%-14s%.4f", labels[i], ipc->metrics[i].mean);
        if (all->samples > 0)
            printf(" +- %.4f at %g%% confidence", ipc->metrics[i].half_width,
                   100 * sampling->confidence);
        (void)putchar('\n');
    }
    if (all->samples > 0) {
        printf("samples:      %" PRIu64 " in pass %" PRIu64 "; %g%% takes %" PRIu64 "%s\n",
               all->samples, all->passes, 100 * sampling->target, all->samples_needed,
               all->samples_needed > all->samples ? ", so it was not reached" : "");
        printf("shortest run: %.3g s captures the variability%s\n",
               (double)all->shortest_run / (double)TICKS_PER_SECOND,
               all->shortest_run > duration / 2 ? ", or more; raise --time to be sure" : "");
    }
    (void)fflush(stdout);
    (void)fprintf(stderr, "wall time:    %.3f s\n", ipc->wall_seconds);
}

int command_sample(int argc, char **argv)
{
    struct trial trial = gears_default_trial();
    struct specfork_sampling sampling = gears_default_sampling;
    bool json = false;
    int whole = 0;
    for (int option; (option = options_next(argc, argv, own_options, &trial)) != -1;) {
        switch (option) {
        case 'j': json = true; break;
        case 'u':
            sampling.warm_up =
                parse_count("--warm-up", optarg, 0, LONGEST_WINDOW) * CPU_INSTRUCTION_NS;
            break;
        case 'm':
            sampling.measure =
                parse_count("--measure", optarg, 1, LONGEST_WINDOW) * CPU_INSTRUCTION_NS;
            break;
        case 'n': sampling.samples = parse_count("--samples", optarg, 30, 1000000); break;
        case 't': sampling.target = parse_percent("--target", optarg); break;
        case 'c': sampling.confidence = parse_percent("--confidence", optarg); break;
        default: whole = option;
        }
    }
    const struct platform_settings *const platform = &trial.platform;
    if (sampling.measure < platform->quantum)
        errx(USAGE_STATUS,
             "a measurement is shorter than a quantum; raise --measure or lower --quantum");
    /* With nothing that interrupts, plain decoupling is exact. */
    if (!trial.mode && !platform->arrivals.interval && !platform->timers && platform->cores == 1)
        trial.mode = MODE_PLAIN;
    sampling.seed = platform->arrivals.random;

    const struct ipc ipc =
        whole ? gears_measure(&trial, whole == 'f' ? 0 : platform->duration, platform->duration)
              : gears_sample(&trial, sampling);
    if (json)
        print_json(&ipc);
    else
        print_text(&ipc, &sampling, platform->duration);
    return EXIT_SUCCESS;
}
