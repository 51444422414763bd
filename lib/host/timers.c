#include "host/timers.h"

#include "host/linux.h"
#include "host/proc.h"

#include <string.h>

#define HIGHEST_ID 65535
#define IDS_PROBED 64
/* A clock below 0 is the processor time of ~(clock >> 3), where 0 means the caller. */
#define CLOCK_OWNER(clock) (~((clock) >> 3))
#define OWN_CLOCK(clock) ((clock) | ~7)

static void read_line(const char *line, void *context)
{
    struct sf_timers *const timers = context;
    const char *value = sf_proc_after(line, "ID:");
    timers->is_incomplete |= value && timers->count == SF_MAX_TIMERS;
    if (value && !timers->is_incomplete)
        timers->posix[timers->count++] = (struct sf_timer){.id = (int)sf_proc_number(&value, 10)};
    if (timers->is_incomplete || timers->count == 0)
        return;

    struct sf_timer *const timer = &timers->posix[timers->count - 1];
    if ((value = sf_proc_after(line, "signal:"))) {
        timer->event.sigev_signo = (int)sf_proc_number(&value, 10);
        value++;
        timer->event.sigev_value.sival_ptr = (void *)sf_proc_number(&value, 16);
    } else if ((value = sf_proc_after(line, "notify: "))) {
        timer->event.sigev_notify = sf_proc_after(value, "none") ? SIGEV_NONE : SIGEV_SIGNAL;
        value = strstr(value, "/tid.");
        if (value) {
            value += strlen("/tid.");
            timer->event.sigev_notify = SIGEV_THREAD_ID;
            timer->target = (int)sf_proc_number(&value, 10);
        }
    } else if ((value = sf_proc_after(line, "ClockID: "))) {
        const int sign = *value == '-' ? -1 : 1;
        value += sign < 0;
        timer->clock = sign * (int)sf_proc_number(&value, 10);
        sf_syscall(SYS_timer_gettime, timer->id, &timer->left);
    }
}

void sf_timers_read(struct sf_timers *timers)
{
    for (int i = 0; i < 3; i++)
        sf_syscall(SYS_getitimer, i, &timers->intervals[i]);
    timers->pid = (int)sf_syscall(SYS_getpid);
    timers->tid = (int)sf_syscall(SYS_gettid);
    timers->count = 0;
    timers->is_incomplete = false;
    if (sf_proc_read("/proc/self/timers", read_line, timers) == 0)
        return;
    /* A kernel without CONFIG_CHECKPOINT_RESTORE. */
    for (int id = 0; id < IDS_PROBED; id++)
        timers->is_incomplete |= sf_syscall(SYS_timer_getoverrun, id) >= 0;
}

bool sf_timers_count_processor_time(const struct sf_timers *timers)
{
    for (const struct sf_timer *timer = timers->posix; timer < timers->posix + timers->count;
         timer++) {
        if ((timer->left.it_value.tv_sec || timer->left.it_value.tv_nsec) &&
            (timer->clock < 0 || timer->clock == CLOCK_PROCESS_CPUTIME_ID ||
             timer->clock == CLOCK_THREAD_CPUTIME_ID))
            return true;
    }
    return timers->is_incomplete || timerisset(&timers->intervals[ITIMER_VIRTUAL].it_value) ||
           timerisset(&timers->intervals[ITIMER_PROF].it_value);
}

/* Returns the id, or -1. A timer of another thread keeps its id, and signals nobody. */
static int create(const struct sf_timers *timers, struct sf_timer timer)
{
    const int owner = CLOCK_OWNER(timer.clock);
    if (timer.clock < 0 && (owner == timers->pid || owner == timers->tid))
        timer.clock = OWN_CLOCK(timer.clock);
    if (timer.event.sigev_notify == SIGEV_THREAD_ID && timer.target != timers->tid)
        timer = (struct sf_timer){.event.sigev_notify = SIGEV_NONE};
    timer.event._sigev_un._tid = (int)sf_syscall(SYS_gettid);
    int id = -1;
    if (sf_syscall(SYS_timer_create, timer.clock, &timer.event, &id) != 0 ||
        sf_syscall(SYS_timer_settime, id, 0, &timer.left) != 0)
        return -1;
    return id;
}

static const struct sf_timer *find(const struct sf_timers *timers, int id)
{
    for (size_t i = 0; i < timers->count; i++) {
        if (timers->posix[i].id == id)
            return &timers->posix[i];
    }
    return NULL;
}

/* The kernel counts ids up from 0 in each process, so the unused ones are used up. */
bool sf_timers_renew(const struct sf_timers *timers)
{
    static const struct sf_timer filler = {.event.sigev_notify = SIGEV_NONE};
    for (int i = 0; i < 3; i++)
        sf_syscall(SYS_setitimer, i, &timers->intervals[i], NULL);
    size_t left = timers->count;
    for (int id = 0; left > 0 && id <= HIGHEST_ID; id++) {
        const struct sf_timer *const timer = find(timers, id);
        if (create(timers, timer ? *timer : filler) != id)
            return false;
        if (timer)
            left--;
        else
            sf_syscall(SYS_timer_delete, id);
    }
    return left == 0 && !timers->is_incomplete;
}
