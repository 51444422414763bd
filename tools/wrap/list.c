/* specfork list: what a simulator has that can be watched or hooked. */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "io/status.h"
#include "launch/preloading.h"
#include "launch/program.h"
#include "wrap/census.h"
#include "wrap/proposal.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_watchable(const struct design_entry *entry)
{
    return entry->kind != ENTRY_TIMEOUT && !entry->initiator && !strstr(entry->name, "$$$$kernel");
}

int command_list(int argc, char **argv)
{
    const struct flag flags[] = {{0}};
    char **const command = flags_parse_with_command(argc, argv, flags);
    if (flags_name_time())
        errx(STATUS_FAILED, "list finds the function that hands out time by itself; leave out "
                            "--step, --slice, --until and --quantum");
    const unsigned traits = program_traits(command[0]);
    preloading_prepare(command[0]);
    if (!(traits & (PROGRAM_HAS_SYSTEMC | PROGRAM_HAS_SPECFORK)) && !flags_name_hooks() &&
        proposal_print(command, traits & PROGRAM_LEADS_FURTHER))
        return 0;
    const struct findings *const findings = census_run(command, PURPOSE_LIST);
    size_t count;
    const struct design_entry **const ranked = census_rank(findings, is_watchable, &count);

    printf("%12s %12s  %-7s  %s\n", "fired", "in a quantum", "kind", "name");
    for (size_t i = 0; i < count; i++) {
        const struct design_entry *const entry = ranked[i];
        printf("%12" PRIu64 " %12" PRIu64 "  %-7s  %s", entry->fired, entry->in_quantum,
               census_kind_name(entry->kind), entry->name);
        if (entry->kind == ENTRY_PORT)
            printf("  (bound to %s)", findings->entries[entry->signal].name);
        puts(entry->watched ? "  (watched)" : "");
    }
    puts("\nWhat fires in a quantum reaches a decoupled CPU late. 'specfork run' makes all of it "
         "exact,\nor with --watch NAME only that, and what leads to it.");
    free(ranked);
    return 0;
}
