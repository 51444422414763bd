/* One run of a simulator: starting it, and collecting what it leaves. */
#ifndef TOOLS_CHILD_H
#define TOOLS_CHILD_H

#include "contract/findings.h"
#include "io/words.h"

#include <jansson.h>
#include <signal.h>
#include <sys/resource.h>

#define INHERITED (-1)
#define NAME_WHAT_TO_HOOK                                                                          \
    "unless it has SystemC or links libspecfork, name what to hook: --step, --slice or --quantum " \
    "with --event"

struct child {
    /* Set by the caller. */
    char **command;
    int streams[3];        /* descriptors, or INHERITED */
    struct words settings; /* NAME=VALUE changes its environment, and NAME alone unsets */
    enum run_purpose purpose;
    struct sf_span traced; /* for PURPOSE_TRACE */
    uint64_t focus;
    bool is_unwrapped; /* on purpose */
    bool own_process_group;
    bool is_no_simulator; /* or may be none, so nothing waits for it to begin simulating */

    int pid;
    int exec_error; /* not 0: it could not be started */
    bool is_finished;
    int wait_status;
    double wall_seconds;
    double cpu_seconds;
    int report_fd;
    json_t *report; /* NULL if there is none */
    int roster_fd;
    int findings_fd;
    struct findings *findings;
};

/* Remembers the signal mask and dispositions that the simulator is to get. Call it first. */
void child_init(void);

void child_start(struct child *child);
void child_finish(struct child *child, int wait_status, const struct rusage *usage);
void child_free(struct child *child);

/* Reads the report as it is now. If that fails, the one before stays. */
void child_read_report(struct child *child);

/* Whether a simulation has begun in it. */
bool child_has_simulated(const struct child *child);

/* A counter of the report, or 0. */
long long child_count(const struct child *child, const char *key);
const char *child_text(const struct child *child, const char *key);

bool child_report_is_complete(const struct child *child);
long long child_ticks_so_far(const struct child *child);

/* The status as a shell shows it. */
int child_status(const struct child *child);

/* Why the run does not count as wrapped, or NULL. */
const char *child_complaint(const struct child *child);

/* Ends the program with 125, 126 or 127 if it could not be started or was not wrapped. */
void child_require_wrapped(const struct child *child);

#endif
