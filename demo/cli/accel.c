/* specfork-demo accel: one run. Standard output is the same for eager and exact. */
#include "cli/accel_trial.h"
#include "cli/commands.h"
#include "cli/help.h"
#include "cli/summary.h"
#include "cli/values.h"
#include "firmware/jpeg_map.h"

#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>

#define MADE_PICTURES 96 /* about as long as the default of run */
#define MAX_PICTURES 1000000
#define MAX_OPEN_REQUESTS 1024
#define LONGEST_LINK 1000000

static const struct {
    const char *name;
    const char *advice;
} statuses[] = {
    [JPEG_DONE] = {"ok", ""},
    [JPEG_BUSY] = {"busy", ""},
    [JPEG_BROKEN] = {"broken", "it is damaged, cut short, or no JPEG file"},
    [JPEG_UNSUPPORTED] = {"unsupported",
                          "the decoder needs one baseline scan in grey, 4:4:4 or 4:2:0, with no "
                          "restart markers; `djpeg FILE | cjpeg` makes one"},
    [JPEG_TOO_LARGE] = {"too large",
                        "the decoder takes up to 32MiB and 33 megapixels; scale it down"},
    [JPEG_BAD_ADDRESS] = {"bad address", ""},
};

static const struct option options[] = {
    {"sync", required_argument, NULL, 's'},
    {"quantum", required_argument, NULL, 'q'},
    {"interval", required_argument, NULL, 'i'},
    {"link", required_argument, NULL, 'l'},
    {"requests", required_argument, NULL, 'r'},
    {"pictures", required_argument, NULL, 'p'},
    {"filter", required_argument, NULL, 'f'},
    {"dot", required_argument, NULL, 'd'},
    {"json", no_argument, NULL, 'j'},
    {"help", no_argument, NULL, 'h'},
    {NULL, 0, NULL, 0},
};

struct request {
    struct machine_settings machine;
    const char *dot_path;
    bool wants_json;
};

static void apply(struct request *request, int option)
{
    struct machine_settings *const machine = &request->machine;
    switch (option) {
    case 's':
        machine->sync = sync_names[parse_choice("--sync", optarg, sync_names, SYNC_KINDS)];
        break;
    case 'q': machine->quantum = parse_time("--quantum", optarg, 0); break;
    case 'i': machine->interval = parse_time("--interval", optarg, 1); break;
    case 'l': machine->link_latency = parse_time("--link", optarg, 0); break;
    case 'r':
        machine->open_requests = parse_count("--requests", optarg, 1, MAX_OPEN_REQUESTS);
        break;
    case 'p':
        machine->pictures = (uint32_t)parse_count("--pictures", optarg, 1, MAX_PICTURES);
        break;
    case 'f': machine->filtered_percent = (uint32_t)parse_count("--filter", optarg, 0, 100); break;
    case 'd': request->dot_path = optarg; break;
    case 'j': request->wants_json = true; break;
    case 'h': show_help();
    default: fail_usage();
    }
    if (machine->link_latency > LONGEST_LINK)
        errx(USAGE_STATUS, "'%s' is not a value of --link; give at most 1ms", optarg);
}

static size_t count_files_used(const struct viewer_orders *orders)
{
    return orders->pictures < orders->file_count ? orders->pictures : orders->file_count;
}

static double percent_of_busy(const struct machine *machine, uint64_t cycles)
{
    return 100.0 * (double)cycles / (double)machine->decoder->busy_cycles;
}

static void print_text(const struct machine *machine, const struct outcome *outcome)
{
    for (size_t i = 0; i < count_files_used(machine->orders); i++) {
        const struct viewer_file *const file = &machine->orders->files[i];
        printf("%s: %s", machine->settings.files.files[i].name, statuses[file->status].name);
        if (file->status == JPEG_DONE)
            printf(", %ux%u, checksum %08x\n", file->width, file->height, file->checksum);
        else
            printf(": %s\n", statuses[file->status].advice);
    }
    printf("\n%-12s %10s %7s %8s\n", "stage", "firings", "busy", "stalled");
    struct specfork_stage_usage usage = {.size = sizeof usage};
    for (int i = 0; specfork_net_get_usage(machine->decoder->net, i, &usage) == 0; i++)
        printf("%-12s %10" PRIu64 " %6.1f%% %7.1f%%\n", usage.name, usage.firings,
               percent_of_busy(machine, usage.busy), percent_of_busy(machine, usage.stalled));
    printf("\ndecoding:        %s for each of %u pictures\n",
           format_time(outcome->mean_job_time).text, machine->orders->pictures);
    summary_print_text(outcome);
}

static void print_json(const struct machine *machine, const struct outcome *outcome)
{
    printf("{\"sync\": \"%s\", ", machine->settings.sync);
    summary_print_json_members(outcome);
    printf(", \"pictures\": %u, \"mean_decode_ns\": %" PRIu64 ", \"images\": [",
           machine->orders->pictures, outcome->mean_job_time);
    for (size_t i = 0; i < count_files_used(machine->orders); i++) {
        const struct viewer_file *const file = &machine->orders->files[i];
        printf("%s{\"status\": \"%s\", \"width\": %u, \"height\": %u, \"checksum\": \"%08x\"}",
               i ? ", " : "", statuses[file->status].name, file->width, file->height,
               file->checksum);
    }
    printf("], \"stages\": [");
    struct specfork_stage_usage usage = {.size = sizeof usage};
    for (int i = 0; specfork_net_get_usage(machine->decoder->net, i, &usage) == 0; i++)
        printf("%s{\"name\": \"%s\", \"firings\": %" PRIu64 ", \"busy\": %" PRIu64
               ", \"stalled\": %" PRIu64 "}",
               i ? ", " : "", usage.name, usage.firings, usage.busy, usage.stalled);
    printf("]}\n");
}

int command_accel(int argc, char **argv)
{
    struct request request = {.machine = default_machine};
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        apply(&request, option);
    if (!pictures_load(&request.machine.files, argv + optind, (size_t)(argc - optind)))
        return USAGE_STATUS;
    if (optind == argc && request.machine.pictures == 0)
        request.machine.pictures = MADE_PICTURES;
    FILE *const dot = request.dot_path ? fopen(request.dot_path, "we") : NULL;
    if (request.dot_path && !dot)
        err(USAGE_STATUS, "cannot write '%s'; give --dot another file", request.dot_path);

    struct outcome outcome;
    const struct machine *const machine = accel_trial_run(&request.machine, &outcome);
    if (!machine)
        return USAGE_STATUS;
    if (request.wants_json)
        print_json(machine, &outcome);
    else
        print_text(machine, &outcome);
    if (dot && (specfork_net_write_dot(machine->decoder->net, dot) != 0 || fclose(dot) != 0))
        err(EXIT_FAILURE, "cannot write '%s'", request.dot_path);
    return EXIT_SUCCESS;
}
