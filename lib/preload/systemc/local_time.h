/* How far an initiator is ahead of the kernel. A quantum keeper passes its own variable to wait()
 * and then clears it, which shows where it is. A model that passes a copy stays unknown. */
#ifndef SF_SYSTEMC_LOCAL_TIME_H
#define SF_SYSTEMC_LOCAL_TIME_H

#include "base/ticks.h"

struct local_time {
    uint64_t *variable;  /* or NULL */
    uint64_t *candidate; /* the argument of its latest wait() */
    uint64_t *rival;     /* one that was cleared once, as a target's delay is too */
};

static inline void local_time_note_grant(struct local_time *time)
{
    uint64_t *const candidate = time->candidate;
    if (!candidate)
        return;
    time->candidate = NULL;
    if (*candidate != 0)
        return;
    if (!time->variable || candidate == time->rival)
        time->variable = candidate;
    time->rival = candidate;
}

#endif
