#include "cli/options.h"

#include "base/compiler.h"
#include "cli/help.h"
#include "cli/values.h"

#include <ctype.h>
#include <err.h>
#include <string.h>

#define MAX_OWN_OPTIONS 12
#define MAX_THREADS 64
/* The bundled firmware's code, data and stacks. */
#define FIRMWARE_ALLOWANCE (64U << 10)

static const char *const modes[] = {"auto", "lockstep", "naive",      "checkpoint",  "coupled",
                                    "off",  MODE_PLAIN, MODE_DYNAMIC, MODE_RELEVANCE};
static const char *const forecasts[] = {"auto", "none", "periodic", "scout", "run-on"};

static const struct option shared[] = {
    {"mode", required_argument, NULL, 'M'},     {"forecast", required_argument, NULL, 'F'},
    {"time", required_argument, NULL, 'T'},     {"quantum", required_argument, NULL, 'Q'},
    {"interval", required_argument, NULL, 'I'}, {"arrivals", required_argument, NULL, 'A'},
    {"seed", required_argument, NULL, 'S'},     {"ram", required_argument, NULL, 'R'},
    {"hot", required_argument, NULL, 'W'},      {"cores", required_argument, NULL, 'C'},
    {"ipi", required_argument, NULL, 'P'},      {"timers", required_argument, NULL, 'B'},
    {"threads", required_argument, NULL, 'N'},  {"sharing", required_argument, NULL, 'G'},
    {"rtos", no_argument, NULL, 'O'},           {"help", no_argument, NULL, 'H'},
};

static uint32_t parse_gap(const char *option, const char *text)
{
    const uint64_t gap = parse_time(option, text, 0);
    if (gap > UINT32_MAX || (gap > 0 && gap < 10000))
        errx(USAGE_STATUS, "'%s' is not a value of %s; give 10us to 4s, or 0 for none", text,
             option);
    return (uint32_t)gap;
}

static void apply(struct trial *trial, int option)
{
    struct platform_settings *const platform = &trial->platform;
    switch (option) {
    case 'M': trial->mode = modes[parse_choice("--mode", optarg, modes, SF_COUNT(modes))]; break;
    case 'F':
        trial->forecast =
            forecasts[parse_choice("--forecast", optarg, forecasts, SF_COUNT(forecasts))];
        break;
    case 'T': platform->duration = parse_time("--time", optarg, 1); break;
    case 'Q': platform->quantum = parse_time("--quantum", optarg, 0); break;
    case 'I': platform->arrivals.interval = parse_time("--interval", optarg, 0); break;
    case 'A':
        platform->arrivals.kind =
            (enum arrival_kind)parse_choice("--arrivals", optarg, arrival_names, ARRIVAL_KINDS);
        break;
    case 'S': platform->arrivals.random = parse_count("--seed", optarg, 0, UINT64_MAX); break;
    case 'R': platform->ram_size = parse_size("--ram", optarg); break;
    case 'W': platform->work_size = parse_size("--hot", optarg); break;
    case 'C': platform->cores = (unsigned)parse_count("--cores", optarg, 1, MAX_CORES); break;
    case 'P': platform->signal_gap = parse_gap("--ipi", optarg); break;
    case 'G': platform->sharing_gap = parse_gap("--sharing", optarg); break;
    case 'N': platform->threads = (unsigned)parse_count("--threads", optarg, 1, MAX_THREADS); break;
    case 'B': platform->timers = (unsigned)parse_count("--timers", optarg, 0, MAX_TIMERS); break;
    case 'O': platform->rtos = true; break;
    case 'H': show_help();
    default: fail_usage();
    }
}

static void take_firmware(int argc, char **argv, struct platform_settings *platform)
{
    if (argc - optind > 1)
        errx(USAGE_STATUS, "'%s' is a second firmware file; give only one", argv[optind + 1]);
    platform->firmware = argv[optind];
    if (platform->firmware && platform->rtos)
        errx(USAGE_STATUS, "--rtos and '%s' are two firmwares; give only one", platform->firmware);
    if (platform->rtos && platform->sharing_gap)
        errx(USAGE_STATUS,
             "the firmware of --rtos uses one core and shares nothing; leave out --sharing");
    if (!platform->firmware &&
        (uint64_t)platform->work_size + FIRMWARE_ALLOWANCE > platform->ram_size)
        errx(USAGE_STATUS, "the bundled firmware needs 64KiB more memory than --hot; raise --ram");
}

static void check_threads(const struct trial *trial)
{
    if (trial->platform.threads > 1 && trial->mode &&
        (strcmp(trial->mode, MODE_DYNAMIC) == 0 || strcmp(trial->mode, MODE_RELEVANCE) == 0))
        errx(USAGE_STATUS,
             "mode %s gives each core a quantum of its own, and threads need one for all; "
             "leave out --threads, or choose another mode",
             trial->mode);
}

int options_next(int argc, char **argv, const struct option *own, struct trial *trial)
{
    struct option options[SF_COUNT(shared) + MAX_OWN_OPTIONS + 1] = {0};
    memcpy(options, shared, sizeof shared);
    for (size_t i = 0; own[i].name; i++)
        options[SF_COUNT(shared) + i] = own[i];
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (islower(option))
            return option;
        apply(trial, option);
    }
    take_firmware(argc, argv, &trial->platform);
    check_threads(trial);
    return -1;
}
