/* specfork profile: which timed events would limit a dynamic quantum, and which of them matter. */
#include "arguments/commands.h"
#include "arguments/flags.h"
#include "base/compiler.h"
#include "base/ticks.h"
#include "contract/denylist_format.h"
#include "io/memory.h"
#include "io/output.h"
#include "io/status.h"
#include "launch/preloading.h"
#include "wrap/census.h"
#include "wrap/graph.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SHOWN 20
#define QUANTA_PER_CHEAP_CUT 8

struct profile {
    const struct findings *findings;
    bool *relevant;
    const struct design_entry **timed;
    size_t timed_count;
    uint64_t busy; /* from so many firings on, a cut at each costs noticeable time */
};

static bool limits_quanta(const struct design_entry *entry)
{
    return entry->timed > 0 && !entry->initiator;
}

static bool is_relevant(const struct profile *profile, size_t rank)
{
    return profile->relevant[profile->timed[rank] - profile->findings->entries];
}

/* No profile sees a flag that a process sets in plain memory, so a rare one is not worth the risk.
 * With --watch there is no such risk. */
static uint64_t find_busy(const struct findings *findings)
{
    uint64_t quanta = 0;
    for (uint32_t i = 1; i <= findings->entry_count; i++)
        quanta += findings->entries[i].initiator ? findings->entries[i].timed : 0;
    return setting("SPECFORK_WATCH") ? 0 : quanta / QUANTA_PER_CHEAP_CUT;
}

static bool is_denied(const struct profile *profile, size_t rank)
{
    return !is_relevant(profile, rank) && profile->timed[rank]->timed >= profile->busy;
}

static void print_limits(const struct profile *profile)
{
    printf("The timed events that would cut the most quanta:\n%12s %12s  %-8s  %s\n", "fired",
           "in a quantum", "relevant", "name");
    for (size_t i = 0; i < sf_min(profile->timed_count, SHOWN); i++) {
        const struct design_entry *const entry = profile->timed[i];
        printf("%12" PRIu64 " %12" PRIu64 "  %-8s  %s\n", entry->fired, entry->in_quantum,
               is_relevant(profile, i) ? "yes" : "no", entry->name);
    }
    if (profile->timed_count > SHOWN)
        printf("and %zu more\n", profile->timed_count - SHOWN);
}

/* As a pattern that matches this name. `?` stands for what would end a pattern in the file. */
static void write_pattern(FILE *to, const char *name)
{
    for (; *name; name++) {
        if (strchr("# \t\r\n", *name))
            (void)fputc('?', to);
        else
            (void)fprintf(to, strchr("*?[\\", *name) ? "\\%c" : "%c", *name);
    }
}

static void write_denylist(FILE *to, const struct profile *profile)
{
    (void)fprintf(
        to,
        "# " DENYLIST_HEADER " %d\n"
        "# Timed events at which no quantum is cut: one name or pattern a line.\n"
        "# Those that were found relevant, or too rare to cost time, are commented out.\n",
        DENYLIST_VERSION);
    for (size_t i = 0; i < profile->timed_count; i++) {
        (void)fputs(is_denied(profile, i) ? "" : "# ", to);
        write_pattern(to, profile->timed[i]->name);
        (void)fprintf(to, "  # fired %" PRIu64 " times\n", profile->timed[i]->fired);
    }
}

/* Users edit a denylist, so every earlier one is kept. */
static void keep_earlier(const char *path)
{
    struct stat status;
    for (unsigned number = 1; stat(path, &status) == 0 && S_ISREG(status.st_mode); number++) {
        char *const backup = format_text("%s.~%u~", path, number);
        if (lstat(backup, &status) != 0 && rename(path, backup) != 0)
            err(STATUS_FAILED, "cannot keep the earlier '%s'", path);
        if (access(path, F_OK) != 0)
            printf("The earlier denylist is now %s\n", backup);
        free(backup);
    }
}

int command_profile(int argc, char **argv)
{
    const char *prefix = "specfork-profile";
    const struct flag flags[] = {{"output", .value = &prefix}, {0}};
    char **const command = flags_parse_with_command(argc, argv, flags);
    const char *const named = setting("SPECFORK_DENYLIST");
    char *const paths[] = {format_text("%s.dot", prefix), format_text("%s.json", prefix),
                           named ? format_text("%s", named) : format_text("%s.denylist", prefix)};
    for (size_t i = 0; i < SF_COUNT(paths); i++)
        output_check(paths[i]);

    preloading_prepare(command[0]);
    struct profile profile = {.findings = census_run(command, PURPOSE_PROFILE)};
    profile.relevant = graph_find_relevant(profile.findings);
    profile.timed = census_rank(profile.findings, limits_quanta, &profile.timed_count);
    profile.busy = find_busy(profile.findings);
    print_limits(&profile);
    printf(
        "\nGraph: %s and %s\nDenylist, for 'specfork run --denylist': %s\n"
        "It cannot know of plain memory, so check it with 'specfork verify --quick --denylist'.\n",
        paths[0], paths[1], paths[2]);

    keep_earlier(paths[2]);
    struct output outputs[] = {output_open(paths[0]), output_open(paths[1]), output_open(paths[2])};
    graph_write_dot(outputs[0].stream, profile.findings, profile.relevant);
    graph_write_json(outputs[1].stream, profile.findings, profile.relevant);
    write_denylist(outputs[2].stream, &profile);
    for (size_t i = 0; i < SF_COUNT(paths); i++) {
        output_close(&outputs[i]);
        free(paths[i]);
    }
    free(profile.relevant);
    free(profile.timed);
    return 0;
}
