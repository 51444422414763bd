#include "native/calls/clocks.h"

#include "native/agent/turns.h"
#include "native/agent/vdso.h"
#include "native/agent/waits.h"
#include "native/world/events.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"

#include <errno.h>
#include <sys/time.h>

#define TIMES_TICK (10 * SF_MS)

/* No reading is earlier than one before it, in whatever thread. */
static uint64_t publish(uint64_t time)
{
    if (self.factor == 0)
        return self.last_reading = sf_max(time + self.outside, self.last_reading);
    uint64_t last = world->last_reading;
    while (time > last && !atomic_compare_exchange_weak(&world->last_reading, &last, time))
        continue;
    return self.last_reading = sf_max(time, last);
}

/* It also fails if the thread leads by too much. */
static bool read_without_trap(uint64_t *time)
{
    uint64_t now;
    if (!time_without_trap(&now) || now > self.free_until)
        return false;
    *time = publish(now);
    return true;
}

static uint64_t read_in_order(long clock)
{
    lock();
    const bool leads =
        self.task->now > sf_min(sf_add(schedule_floor(self.task), SLACK), events_horizon());
    world_unlock();
    if (leads)
        take_turn();
    return world->clock_bases[(int)clock] + publish(own_time());
}

static long trap(long number, long first, long second)
{
    __asm__ volatile("syscall" : "+a"(number) : "D"(first), "S"(second) : "rcx", "r11", "memory");
    return number;
}

static long fast_clock_gettime(int clock, struct timespec *time)
{
    uint64_t now;
    if (!clock_is_virtual(clock) || !read_without_trap(&now))
        return trap(SYS_clock_gettime, clock, (long)time);
    *time = sf_timespec_of(world->clock_bases[clock] + now);
    return 0;
}

static struct timeval timeval_of(uint64_t time)
{
    return (struct timeval){(time_t)(time / SF_SECOND), (long)(time % SF_SECOND / SF_US)};
}

static long fast_gettimeofday(struct timeval *time, void *zone)
{
    uint64_t now;
    if (zone || !time || !read_without_trap(&now))
        return trap(SYS_gettimeofday, (long)time, (long)zone);
    *time = timeval_of(world->clock_bases[CLOCK_REALTIME] + now);
    return 0;
}

static long fast_time(time_t *time)
{
    uint64_t now;
    if (time || !read_without_trap(&now))
        return trap(SYS_time, (long)time, 0);
    return (long)((world->clock_bases[CLOCK_REALTIME] + now) / SF_SECOND);
}

static long slow_getcpu(unsigned *core, unsigned *node)
{
    return trap(SYS_getcpu, (long)core, (long)node);
}

bool clocks_begin(const void *vdso)
{
    const struct replacement replacements[] = {
        {"__vdso_clock_gettime", (uintptr_t)fast_clock_gettime},
        {"__vdso_gettimeofday", (uintptr_t)fast_gettimeofday},
        {"__vdso_time", (uintptr_t)fast_time},
        {"__vdso_getcpu", (uintptr_t)slow_getcpu}};
    return vdso_replace(vdso, replacements, SF_COUNT(replacements));
}

static uint64_t read_process_time(void)
{
    lock();
    uint64_t busy = world->processes[self.local->process].busy;
    FOR_EACH_TASK (task) {
        if (task->state != TASK_FREE && task->process == self.local->process)
            busy += task->busy;
    }
    world_unlock();
    return busy;
}

long call_clock_gettime(const struct sf_call *call)
{
    const int clock = (int)call->args[0];
    struct timespec *const time = (struct timespec *)call->args[1];
    if (time && clock_is_virtual(clock))
        *time = sf_timespec_of(read_in_order(clock));
    else if (time && clock == CLOCK_THREAD_CPUTIME_ID)
        *time = sf_timespec_of(self.task->busy + self.unpublished + self.outside);
    else if (time && clock == CLOCK_PROCESS_CPUTIME_ID)
        *time = sf_timespec_of(read_process_time() + self.outside);
    else
        return pass_on(call);
    return 0;
}

long call_gettimeofday(const struct sf_call *call)
{
    if (call->args[0])
        *(struct timeval *)call->args[0] = timeval_of(read_in_order(CLOCK_REALTIME));
    return call->args[1] ? sf_syscall(SYS_gettimeofday, NULL, call->args[1]) : 0;
}

long call_time(const struct sf_call *call)
{
    const time_t seconds = (time_t)(read_in_order(CLOCK_REALTIME) / SF_SECOND);
    if (call->args[0])
        *(time_t *)call->args[0] = seconds;
    return seconds;
}

long call_times(const struct sf_call *call)
{
    const long result = pass_on(call);
    return result < 0 ? result : (long)(read_in_order(CLOCK_MONOTONIC) / TIMES_TICK);
}

static long sleep_until(const struct sf_call *call, uint64_t deadline, long remainder)
{
    if (self.factor == 0 && deadline != SF_NEVER) {
        self.outside += time_until(deadline);
        return 0;
    }
    spend(world->costs.call);
    const long result = wait_for(&(struct wait){
        call, .deadline = deadline, .reach = deadline == SF_NEVER ? signal_reach() : REACH_INSIDE});
    if (result == -EINTR && remainder)
        *(struct timespec *)remainder = sf_timespec_of(time_until(deadline));
    return result;
}

long call_nanosleep(const struct sf_call *call)
{
    uint64_t deadline;
    if (!call->args[0] || !deadline_after((const struct timespec *)call->args[0], &deadline))
        return pass_on(call);
    return sleep_until(call, deadline, call->args[1]);
}

long call_clock_nanosleep(const struct sf_call *call)
{
    const struct timespec *const time = (const struct timespec *)call->args[2];
    const bool is_absolute = call->args[1] & TIMER_ABSTIME;
    uint64_t deadline;
    if (!time || !clock_is_virtual(call->args[0]) ||
        !(is_absolute ? deadline_at(call->args[0], time, &deadline)
                      : deadline_after(time, &deadline)))
        return pass_on(call);
    return sleep_until(call, deadline, is_absolute ? 0 : call->args[3]);
}
