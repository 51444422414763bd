/* A system call that blocks, in virtual time: it is tried without blocking, and again whenever
 * another task has done something that could matter. */
#ifndef NATIVE_WAITS_H
#define NATIVE_WAITS_H

#include "host/trap.h"
#include "native/world/world.h"

#include <poll.h>

#define NOT_YET (-513)

struct wait {
    const struct sf_call *call;
    long (*attempt)(struct wait *wait); /* a result or NOT_YET; may be NULL */
    void *context;
    uint64_t deadline;
    long at_deadline; /* the result then */
    bool is_restartable;
    const sf_signals *mask; /* for the time of the wait, or NULL */

    /* An attempt that fails may set these. */
    uint64_t topics;
    enum reach reach;
    uint64_t next_look; /* or 0 */
    struct pollfd *fds; /* on which the outside could end it */
    size_t fd_count;
};

long wait_for(struct wait *wait);

/* For a wait that only a signal can end. */
enum reach signal_reach(void);

/* Makes a call that waits in the kernel for the outside, while virtual time keeps to real time. */
long wait_outside(const struct sf_call *call);

/* A timer of the kernel's may deliver something within this real time, so time must not jump. */
void await_kernel_timer(uint64_t longest);

/* What the thread's clocks show, less their bases. */
uint64_t clock_time(void);
bool clock_is_virtual(long clock);

/* Deadlines. A time of NULL gives SF_NEVER. These return false if the time is invalid. */
bool deadline_after(const struct timespec *length, uint64_t *deadline);
bool deadline_at(long clock, const struct timespec *time, uint64_t *deadline);
uint64_t deadline_in(uint64_t length);
uint64_t time_until(uint64_t deadline);

#endif
