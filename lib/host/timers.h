/* The timers of a process, which a fork drops: those of setitimer(), alarm() and timer_create(). */
#ifndef SF_TIMERS_H
#define SF_TIMERS_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/time.h>
#include <time.h>

#define SF_MAX_TIMERS 64

struct sf_timers {
    struct itimerval intervals[3]; /* by ITIMER_REAL, ITIMER_VIRTUAL and ITIMER_PROF */
    bool is_incomplete;
    int pid;
    int tid;
    size_t count;
    struct sf_timer {
        int id;
        int clock;
        int target; /* the thread, with SIGEV_THREAD_ID */
        struct sigevent event;
        struct itimerspec left;
    } posix[SF_MAX_TIMERS];
};

void sf_timers_read(struct sf_timers *timers);

/* Whether one may be running on processor time, which passes only in the process that executes. */
bool sf_timers_count_processor_time(const struct sf_timers *timers);

/* In a new child: starts them with their ids and the time that they had left. */
bool sf_timers_renew(const struct sf_timers *timers);

#endif
