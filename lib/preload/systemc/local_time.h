/* How far an initiator is ahead of the kernel. A quantum keeper passes its own variable to wait()
 * and then clears it, which shows where it is. A model that passes a copy stays unknown. */
#ifndef SF_SYSTEMC_LOCAL_TIME_H
#define SF_SYSTEMC_LOCAL_TIME_H

#include "base/ticks.h"

struct local_time {
    uint64_t *variable;   /* or NULL */
    uint64_t *candidate;  /* the argument of its latest wait() */
    const void *timeout;  /* the process's own event, which ends with it */
    uint64_t handed_over; /* the value at which it last queued an event, or SF_NEVER */
};

/* `observe_wait` may be NULL. */
void local_time_attach(void (*observe_wait)(const uint64_t *delay));

/* The running process has queued an event. `time` is NULL unless it is an initiator. */
void local_time_note_queued(struct local_time *time, const void *event);

static inline void local_time_note_grant(struct local_time *time)
{
    if (time->candidate && *time->candidate == 0)
        time->variable = time->candidate;
    time->candidate = NULL;
    time->handed_over = SF_NEVER;
}

/* A variable may be on the stack of a process, so it is forgotten with that. */
void local_time_note_destroyed(const void *event);

#endif
