/* Runs that differ from one another in one stretch of time and in nothing else. They replay the
 * hints of a speculative run with no guard and no forecast, so the host's timing moves none of
 * their cuts. */
#ifndef TOOLS_PROBES_H
#define TOOLS_PROBES_H

#include "verify/check.h"

struct probes {
    const struct check *check;
    const struct words *settings;
    int hints;
    struct trial *base; /* with no extra cut; NULL if it could not be made */
    struct sf_span ticks;
    uint64_t quantum;
    uint64_t ticks_per_second;
    uint64_t margin; /* within which a model follows a cut */
};

/* `settings` are for all of them. */
struct probes probes_begin(const struct check *check, const struct words *settings);
void probes_end(struct probes *probes);

struct trial *probes_new(const struct probes *probes, enum sf_probe_kind kind,
                         struct sf_span window);

bool probes_change_result(const struct probes *probes, enum sf_probe_kind kind,
                          struct sf_span window);

#endif
