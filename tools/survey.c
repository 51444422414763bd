#include "survey.h"

#include "foreground.h"
#include "wrapping.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct session *survey_run(char **command, enum session_purpose purpose)
{
    static const char *const cleared[] = {"SPECFORK_FORECAST", "SPECFORK_HINTS",
                                          "SPECFORK_SAVE_HINTS", "SPECFORK_STRICT",
                                          "SPECFORK_DENYLIST"};
    for (size_t i = 0; i < SF_COUNT(cleared); i++)
        (void)unsetenv(cleared[i]);
    (void)setenv("SPECFORK_MODE", "off", 1);
    wrapping_prepare(command[0]);
    struct child child = {command, .streams = {INHERITED, STDERR_FILENO, INHERITED},
                          .purpose = purpose};
    (void)foreground_run(&child);

    struct session *const session = child.session;
    if (session->entry_count == 0 || session->failed)
        child_require_wrapped(&child);
    if (session->entry_count == 0)
        errx(STATUS_FAILED,
             "no SystemC signal, port or event was seen; this command is for SystemC "
             "simulators that get as far as sc_start()");
    if (!session->active)
        warnx("the program never asked for a quantum, so nothing was inside one; set its global "
              "quantum");
    if (session->truncated)
        warnx("the design is larger than %d names or %d dependencies, and the rest is left out",
              SESSION_MAX_ENTRIES, SESSION_MAX_EDGES);
    if (child_status(&child) != 0)
        warnx("the simulator ended with status %d; these are the counts up to then",
              child_status(&child));

    for (uint32_t i = 1; i <= session->entry_count; i++) {
        struct session_entry *const entry = &session->entries[i];
        if (entry->kind == ENTRY_PORT) {
            entry->fired = session->entries[entry->signal].fired;
            entry->in_quantum = session->entries[entry->signal].in_quantum;
        }
    }
    return session;
}

static int by_rank(const void *a, const void *b)
{
    const struct session_entry *const first = *(const struct session_entry *const *)a;
    const struct session_entry *const second = *(const struct session_entry *const *)b;
    if (first->in_quantum != second->in_quantum)
        return first->in_quantum > second->in_quantum ? -1 : 1;
    if (first->fired != second->fired)
        return first->fired > second->fired ? -1 : 1;
    return strcmp(first->name, second->name);
}

const struct session_entry **survey_rank(const struct session *session,
                                         bool (*keep)(const struct session_entry *), size_t *count)
{
    const struct session_entry **const ranked = allocate(session->entry_count, sizeof(void *));
    *count = 0;
    for (uint32_t i = 1; i <= session->entry_count; i++) {
        if (keep(&session->entries[i]))
            ranked[(*count)++] = &session->entries[i];
    }
    qsort(ranked, *count, sizeof(void *), by_rank);
    return ranked;
}

const char *survey_kind_name(enum entry_kind kind)
{
    static const char *const names[] = {"event", "signal", "port", "process", "timeout"};
    return names[kind];
}
