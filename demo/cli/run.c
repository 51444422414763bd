/* specfork-demo run: one run. Standard output is the same in every exact mode. */
#include "cli/commands.h"
#include "cli/trial.h"
#include "cli/values.h"

#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The bundled firmware's code, data and stack. */
#define FIRMWARE_ALLOWANCE (64U << 10)

static const char *const modes[] = {"auto",    "lockstep", "naive",   "checkpoint",
                                    "coupled", "off",      MODE_PLAIN};

static const struct option options[] = {
    {"mode", required_argument, NULL, 'm'},
    {"time", required_argument, NULL, 't'},
    {"quantum", required_argument, NULL, 'q'},
    {"interval", required_argument, NULL, 'i'},
    {"arrivals", required_argument, NULL, 'a'},
    {"seed", required_argument, NULL, 's'},
    {"ram", required_argument, NULL, 'r'},
    {"hot", required_argument, NULL, 'w'},
    {"json", no_argument, NULL, 'j'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

static void apply_option(struct trial *trial, int option, bool *json)
{
    struct platform_settings *const platform = &trial->platform;
    switch (option) {
    case 'm':
        trial->mode = modes[parse_choice("--mode", optarg, modes, sizeof modes / sizeof modes[0])];
        break;
    case 't': platform->duration = parse_time("--time", optarg, 1); break;
    case 'q': platform->quantum = parse_time("--quantum", optarg, 0); break;
    case 'i': platform->arrivals.interval = parse_time("--interval", optarg, 0); break;
    case 'a':
        platform->arrivals.kind =
            (enum arrival_kind)parse_choice("--arrivals", optarg, arrival_names, ARRIVAL_KINDS);
        break;
    case 's': platform->arrivals.random = parse_count("--seed", optarg, 0, UINT64_MAX); break;
    case 'r': platform->ram_size = parse_size("--ram", optarg); break;
    case 'w': platform->work_size = parse_size("--hot", optarg); break;
    case 'j': *json = true; break;
    case 'h': show_help();
    default: fail_usage();
    }
}

static double mean_latency(const struct lateness *lateness)
{
    return lateness->late ? (double)lateness->total_latency / (double)lateness->late : 0;
}

static double mips(const struct outcome *outcome)
{
    return (double)outcome->result.instructions / outcome->wall_seconds * 1e-6;
}

static void print_text(const struct outcome *outcome)
{
    const struct platform_result *const result = &outcome->result;
    printf("simulated:       %s, %" PRIu64 " instructions\n", format_time(result->simulated).text,
           result->instructions);
    printf("interrupts:      %" PRIu64 "\n", result->lateness.interrupts);
    printf("late interrupts: %" PRIu64 "\n", result->lateness.late);
    printf("their latency:   mean %.0f ns, worst %" PRIu64 " ns\n", mean_latency(&result->lateness),
           result->lateness.worst_latency);
    printf("state hash:      %016" PRIx64 "\n", result->hash);
    (void)fflush(stdout);
    (void)fprintf(stderr, "wall time:       %.3f s, %.0f MIPS, %" PRIu64 " rollbacks\n",
                  outcome->wall_seconds, mips(outcome), outcome->counters.rollbacks);
}

static void print_json(const struct outcome *outcome)
{
    const struct platform_result *const result = &outcome->result;
    printf("{\"simulated_ns\": %" PRIu64 ", \"instructions\": %" PRIu64 ", \"interrupts\": %" PRIu64
           ", \"late\": %" PRIu64 ", \"mean_latency_ns\": %.1f, \"worst_latency_ns\": %" PRIu64
           ", \"hash\": \"%016" PRIx64
           "\", \"wall_s\": %.6f, \"mips\": %.1f, \"rollbacks\": %" PRIu64 "}\n",
           result->simulated, result->instructions, result->lateness.interrupts,
           result->lateness.late, mean_latency(&result->lateness), result->lateness.worst_latency,
           result->hash, outcome->wall_seconds, mips(outcome), outcome->counters.rollbacks);
}

int command_run(int argc, char **argv)
{
    struct trial trial = default_trial;
    bool json = false;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        apply_option(&trial, option, &json);
    if (argc - optind > 1)
        errx(USAGE_STATUS, "'%s' is a second firmware file; give only one", argv[optind + 1]);
    trial.platform.firmware = argv[optind];
    if (!trial.platform.firmware &&
        (uint64_t)trial.platform.work_size + FIRMWARE_ALLOWANCE > trial.platform.ram_size)
        errx(USAGE_STATUS, "the bundled firmware needs 64KiB more memory than --hot; raise --ram");

    struct outcome outcome;
    if (!trial_run(&trial, &outcome))
        return USAGE_STATUS;
    if (json)
        print_json(&outcome);
    else
        print_text(&outcome);
    return outcome.result.exit_status;
}
