/* Looks after a run under way: shows its progress, and tells when it is of no use to wait. */
#ifndef TOOLS_MONITOR_H
#define TOOLS_MONITOR_H

#include "launch/child.h"
#include "verify/outputs.h"

/* A limit of 0 is none. */
struct limits {
    double seconds;
    uint64_t ticks;
    /* After `patience` seconds, a run ends as soon as it has printed anything else than this. */
    const struct outputs *expected;
    double patience;
};

struct monitor {
    struct limits limits;
    uint64_t expected_ticks; /* for the progress, or 0 */
    const char *advice;      /* said once if the run takes long, or NULL */
    double began;
    long long ticks;
    long long quanta_then; /* when it reached those ticks */
};

/* Why the run has to be stopped, or NULL. */
const char *monitor_check(struct monitor *monitor, struct child *child,
                          const struct outputs *outputs);

extern const char MONITOR_STALLED[];

/* On a terminal only. */
void monitor_show_progress(const struct monitor *monitor, const struct child *child,
                           const char *name);
void monitor_clear_progress(void);

#endif
