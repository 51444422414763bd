#include "wrap/census.h"

#include "base/compiler.h"
#include "io/memory.h"
#include "io/status.h"
#include "launch/foreground.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct findings *census_run(char **command, enum run_purpose purpose)
{
    static const char *const cleared[] = {"SPECFORK_FORECAST", "SPECFORK_HINTS",
                                          "SPECFORK_SAVE_HINTS", "SPECFORK_STRICT",
                                          "SPECFORK_DENYLIST"};
    for (size_t i = 0; i < SF_COUNT(cleared); i++)
        (void)unsetenv(cleared[i]);
    (void)setenv("SPECFORK_MODE", "off", 1);
    struct child child = {command, .streams = {INHERITED, STDERR_FILENO, INHERITED},
                          .purpose = purpose};
    (void)foreground_run(&child);

    struct findings *const findings = child.findings;
    if (findings->entry_count == 0 || findings->failed)
        child_require_wrapped(&child);
    if (findings->entry_count == 0)
        errx(STATUS_FAILED,
             "no SystemC signal, port or event was seen; this command is for SystemC "
             "simulators that get as far as sc_start()");
    if (!findings->active)
        warnx("the program never asked for a quantum, so nothing was inside one; give one with "
              "--global-quantum");
    if (findings->truncated)
        warnx("the design is larger than %d names or %d dependencies, and the rest is left out",
              FINDINGS_MAX_ENTRIES, FINDINGS_MAX_EDGES);
    if (child_status(&child) != 0)
        warnx("the simulator ended with status %d; these are the counts up to then",
              child_status(&child));

    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        struct design_entry *const entry = &findings->entries[i];
        if (entry->kind == ENTRY_PORT) {
            entry->fired = findings->entries[entry->signal].fired;
            entry->in_quantum = findings->entries[entry->signal].in_quantum;
        }
    }
    return findings;
}

static int by_rank(const void *a, const void *b)
{
    const struct design_entry *const first = *(const struct design_entry *const *)a;
    const struct design_entry *const second = *(const struct design_entry *const *)b;
    if (first->in_quantum != second->in_quantum)
        return first->in_quantum > second->in_quantum ? -1 : 1;
    if (first->fired != second->fired)
        return first->fired > second->fired ? -1 : 1;
    return strcmp(first->name, second->name);
}

const struct design_entry **census_rank(const struct findings *findings,
                                        bool (*keep)(const struct design_entry *), size_t *count)
{
    const struct design_entry **const ranked = allocate(findings->entry_count, sizeof(void *));
    *count = 0;
    for (uint32_t i = 1; i <= findings->entry_count; i++) {
        if (keep(&findings->entries[i]))
            ranked[(*count)++] = &findings->entries[i];
    }
    qsort(ranked, *count, sizeof(void *), by_rank);
    return ranked;
}

const char *census_kind_name(enum entry_kind kind)
{
    static const char *const names[] = {"event",   "signal",  "channel",  "port",
                                        "process", "timeout", "function", "place"};
    return names[kind];
}
