/* The journal of a run, from the command's side: making it, and what it adds up to. */
#ifndef TOOLS_JOURNAL_FILE_H
#define TOOLS_JOURNAL_FILE_H

#include "contract/journal.h"
#include "launch/child.h"

struct journal_file {
    struct sf_journal *journal;
    uint64_t began; /* by CLOCK_MONOTONIC, as the next */
    uint64_t ended;
    /* Set by journal_file_finish(). */
    size_t stretch_count;             /* that were kept */
    char *names[SF_JOURNAL_ACCOUNTS]; /* valid UTF-8, such as "coupled: top.timer.tick" */
    size_t total_count;
    struct total {
        const char *name;
        uint64_t count;
        uint64_t nanoseconds;
    } totals[SF_JOURNAL_ACCOUNTS + 1]; /* the largest first */
};

extern const char JOURNAL_START_UP[];

/* Call it just before the child is started. */
void journal_file_begin(struct journal_file *file, struct child *child);

/* Returns false if the run has written nothing. Afterwards, the ticks of the decoupled and coupled
 * stretches leave out what was rolled back, so each tick of the run is in one of them. */
bool journal_file_finish(struct journal_file *file);

const char *journal_activity_name(uint32_t activity);
bool journal_is_simulating(const struct sf_stretch *stretch);

#endif
