/* specfork-demo run: one run. Standard output is the same in every exact mode. */
#include "cli/commands.h"
#include "cli/options.h"
#include "cli/summary.h"
#include "cli/values.h"

#include <inttypes.h>
#include <stdio.h>

static void print_json(const struct outcome *outcome)
{
    const struct messages *const messages = &outcome->result.messages;
    printf("{");
    summary_print_json_members(outcome);
    printf(", \"messages\": %" PRIu64 ", \"mean_delay_ns\": %.1f}\n", messages->count,
           messages_mean_delay(messages));
}

int command_run(int argc, char **argv)
{
    struct trial trial = default_trial;
    bool json = false;
    const struct option own[] = {{"json", no_argument, NULL, 'j'}, {NULL, 0, NULL, 0}};
    while (options_next(argc, argv, own, &trial) != -1)
        json = true;

    struct outcome outcome;
    if (!trial_run(&trial, &outcome))
        return USAGE_STATUS;
    if (json)
        print_json(&outcome);
    else
        summary_print_text(&outcome);
    return outcome.result.exit_status;
}
