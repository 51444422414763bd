#include "native/calls/timers.h"

#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/world/events.h"
#include "native/world/lock.h"

#include <errno.h>
#include <limits.h>
#include <sys/time.h>

struct itimerspec timers_get(uint64_t next, uint64_t interval)
{
    (void)periods_pass(&next, interval, own_time());
    return (struct itimerspec){sf_timespec_of(interval),
                               sf_timespec_of(next == SF_NEVER ? 0 : time_until(next))};
}

bool timers_parse(long clock, long flags, const struct itimerspec *setting, uint64_t *next,
                  uint64_t *interval)
{
    if (!setting || !deadline_after(&setting->it_interval, next) ||
        !(flags & TIMER_ABSTIME ? deadline_at(clock, &setting->it_value, next)
                                : deadline_after(&setting->it_value, next)))
        return false;
    *interval = sf_timespec_ns(setting->it_interval);
    if (sf_timespec_ns(setting->it_value) == 0)
        *next = SF_NEVER;
    return true;
}

static bool is_own(const struct timer *timer)
{
    return timer->is_used && timer->target.process == self.local->process;
}

void timers_resume(void)
{
    struct process *const process = &world->processes[self.local->process];
    if (!process->has_sent_timers)
        return;
    lock();
    const sf_signals pending = sf_pending_signals();
    bool has_sent = false;
    for (struct timer *timer = world->timers; timer < world->timers + world->timer_count; timer++) {
        const struct target *const target = &timer->target;
        if (!is_own(timer) || !timer->is_sent)
            continue;
        timer->is_sent =
            (target->tid && target->tid != self.task->tid) || (pending & SF_SIGNAL(target->signal));
        if (!timer->is_sent)
            timer->overrun =
                (int)sf_min(periods_pass(&timer->next, timer->interval, self.task->now), INT_MAX);
        has_sent |= timer->is_sent;
    }
    process->has_sent_timers = has_sent;
    unlock();
}

void timers_complete_signal(siginfo_t *info)
{
    timers_resume();
    events_complete_signal(info);
}

void timers_complete_records(struct signalfd_siginfo *records, size_t count)
{
    for (struct signalfd_siginfo *record = records; record < records + count; record++) {
        siginfo_t info = {.si_code = record->ssi_code};
        info.si_timerid = (int)record->ssi_tid;
        info.si_overrun = (int)record->ssi_overrun;
        timers_complete_signal(&info);
        record->ssi_code = info.si_code;
        record->ssi_tid = (uint32_t)info.si_timerid;
        record->ssi_overrun = (uint32_t)info.si_overrun;
    }
}

/* It needs the lock. */
static struct timer *add_timer(struct timer timer)
{
    int number = 0;
    while (number < MAX_TIMERS && world->timers[number].is_used)
        number++;
    if (number == MAX_TIMERS) {
        world_fail("the program has more than %d timers at once; run it with fewer", MAX_TIMERS);
        await_the_end();
    }
    timer.is_used = true;
    timer.next = SF_NEVER;
    timer.target.process = self.local->process;
    world->timers[number] = timer;
    if (number >= world->timer_count)
        world->timer_count = number + 1;
    return &world->timers[number];
}

static struct timer *find_alarm(void)
{
    lock();
    struct timer *timer = world->timers;
    while (timer < world->timers + world->timer_count && !(is_own(timer) && timer->is_alarm))
        timer++;
    if (timer == world->timers + world->timer_count)
        timer = add_timer(
            (struct timer){.is_alarm = true, .target.signal = SIGALRM, .clock = CLOCK_MONOTONIC});
    world_unlock();
    return timer;
}

/* In its turn, so that the timer has fired if it was due. Either pointer may be NULL. */
static long exchange(struct timer *timer, long flags, const struct itimerspec *setting,
                     struct itimerspec *old)
{
    uint64_t next = SF_NEVER;
    uint64_t interval = 0;
    if (setting && !timers_parse(timer->clock, flags, setting, &next, &interval))
        return -EINVAL;
    take_turn();
    if (old)
        *old = timers_get(timer->next, timer->interval);
    spend(world->costs.call);
    if (!setting)
        return 0;
    lock();
    timer->next = next;
    timer->interval = interval;
    timer->is_sent = false;
    unlock();
    return 0;
}

long call_alarm(const struct sf_call *call)
{
    struct itimerspec old = {0};
    (void)exchange(find_alarm(), 0,
                   &(struct itimerspec){.it_value.tv_sec = (unsigned)call->args[0]}, &old);
    const uint64_t left = sf_timespec_ns(old.it_value);
    return left ? (long)sf_max(1, (left + SF_SECOND / 2) / SF_SECOND) : 0;
}

static struct timespec in_ns(struct timeval time)
{
    return (struct timespec){time.tv_sec,
                             (uint64_t)time.tv_usec < SF_SECOND ? time.tv_usec * 1000 : -1};
}

static struct timeval in_us(struct timespec time)
{
    return (struct timeval){time.tv_sec, time.tv_nsec / 1000};
}

static long exchange_alarm(const struct itimerval *setting, struct itimerval *old)
{
    struct itimerspec before;
    const long result = exchange(
        find_alarm(), 0,
        setting ? &(struct itimerspec){in_ns(setting->it_interval), in_ns(setting->it_value)}
                : NULL,
        &before);
    if (old && result == 0)
        *old = (struct itimerval){in_us(before.it_interval), in_us(before.it_value)};
    return result;
}

long call_setitimer(const struct sf_call *call)
{
    static const struct itimerval off;
    if ((int)call->args[0] != ITIMER_REAL)
        return pass_on(call);
    return exchange_alarm(call->args[1] ? (const struct itimerval *)call->args[1] : &off,
                          (struct itimerval *)call->args[2]);
}

long call_getitimer(const struct sf_call *call)
{
    if ((int)call->args[0] != ITIMER_REAL || !call->args[1])
        return pass_on(call);
    return exchange_alarm(NULL, (struct itimerval *)call->args[1]);
}

/* The kernel makes one first, and so checks the arguments. */
long call_timer_create(const struct sf_call *call)
{
    const struct sigevent *const event = (const struct sigevent *)call->args[1];
    int *const id = (int *)call->args[2];
    const long result = pass_on(call);
    if (result != 0 || !clock_is_virtual(call->args[0]))
        return result;
    sf_syscall(SYS_timer_delete, *id);
    struct timer wanted = {.clock = (int)call->args[0], .target.signal = SIGALRM};
    if (event) {
        wanted.target.signal = event->sigev_notify == SIGEV_NONE ? 0 : event->sigev_signo;
        wanted.target.tid = event->sigev_notify == SIGEV_THREAD_ID ? event->_sigev_un._tid : 0;
        wanted.value = (uintptr_t)event->sigev_value.sival_ptr;
    }
    lock();
    struct timer *const timer = add_timer(wanted);
    *id = FIRST_TIMER_ID + (int)(timer - world->timers);
    if (!event)
        timer->value = (uint64_t)*id;
    world_unlock();
    return 0;
}

long call_timer_other(const struct sf_call *call)
{
    const long *const args = call->args;
    const unsigned number = (unsigned)args[0] - FIRST_TIMER_ID;
    if (number >= MAX_TIMERS || !is_own(&world->timers[number]))
        return (int)args[0] == self.timer ? -EINVAL : pass_on(call);
    struct timer *const timer = &world->timers[number];
    switch (call->number) {
    case SYS_timer_settime:
        return args[2] ? exchange(timer, args[1], (const struct itimerspec *)args[2],
                                  (struct itimerspec *)args[3])
                       : -EINVAL;
    case SYS_timer_gettime: return exchange(timer, 0, NULL, (struct itimerspec *)args[1]);
    case SYS_timer_getoverrun: return timer->overrun;
    default:
        take_turn();
        timer->is_used = false;
        return 0;
    }
}
