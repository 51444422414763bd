#include "native/agent/waits.h"

#include "native/agent/signals.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <errno.h>

#define LOOK_OUTSIDE (20 * SF_MS)
#define BEFORE_WATCHING SF_MS
#define CENTURY (SF_SECOND * 3600 * 24 * 36525)

bool clock_is_virtual(long clock)
{
    return (int)clock >= 0 && (int)clock <= CLOCK_TAI && world->clock_bases[(int)clock] != 0;
}

/* A reading may be ahead of its own time, as none is earlier than another thread's before it. */
uint64_t clock_time(void)
{
    return sf_max(own_time() + self.outside, self.last_reading);
}

uint64_t deadline_in(uint64_t length)
{
    if (length >= CENTURY)
        return SF_NEVER;
    return length ? clock_time() - self.outside + length : own_time();
}

uint64_t time_until(uint64_t deadline)
{
    return sf_sub(deadline, own_time());
}

static bool is_valid(const struct timespec *time)
{
    return !time || (time->tv_sec >= 0 && (uint64_t)time->tv_nsec < SF_SECOND);
}

bool deadline_after(const struct timespec *length, uint64_t *deadline)
{
    *deadline = length ? deadline_in(sf_timespec_ns(*length)) : SF_NEVER;
    return is_valid(length);
}

bool deadline_at(long clock, const struct timespec *time, uint64_t *deadline)
{
    const uint64_t at = time ? sf_timespec_ns(*time) : SF_NEVER;
    *deadline = sf_sub(at, world->clock_bases[(int)clock] + self.outside);
    if (time_until(*deadline) >= CENTURY)
        *deadline = SF_NEVER;
    return is_valid(time);
}

enum reach signal_reach(void)
{
    for (int i = 0; i < world->device_count; i++) {
        const struct target *const listener = &world->devices[i].listener;
        if (listener->signal && listener->process == self.local->process)
            return REACH_INSIDE;
    }
    return REACH_OPEN;
}

/* Returns when there is a reason to look again. Only a poke can wake it for the time line. */
static void watch_descriptors(const struct wait *wait)
{
    if (may_go_on())
        return;
    const sf_signals mask = sf_mask_signals(SIG_BLOCK, 0) & ~SF_SIGNAL(TICK_SIGNAL);
    for (long result = 0; result <= 0 && !self.caught;) {
        struct timespec time = sf_timespec_of(LONGEST_SLEEP);
        self.task->is_dozing = self.task->is_polling = true;
        if (may_go_on())
            break;
        result = stub_interruptible(SYS_ppoll,
                                    (const long[6]){(long)wait->fds, (long)wait->fd_count,
                                                    (long)&time, (long)&mask, sizeof mask},
                                    &self.caught);
        if (result == 0)
            require_supervisor();
    }
    self.task->is_dozing = self.task->is_polling = false;
    stopwatch_break(&self.watch);
}

static void block(const struct wait *wait, bool is_first)
{
    struct task *const task = self.task;
    self.waits++;
    lock();
    if (is_first)
        task->ticket = ++world->serials;
    if (!task->is_woken)
        task->deadline = sf_min(wait->deadline, wait->next_look ? wait->next_look : SF_NEVER);
    task->topics = wait->topics | TOPIC_SIGNALS;
    task->reach = wait->reach;
    task_block(task);
    unlock();

    /* Whoever makes a watched descriptor ready is charged for a wake-up on the host. So if that is
     * likely to be one of our own, the watch begins late. */
    if (wait->reach == REACH_OPEN && wait->fd_count > 0)
        (void)park(BEFORE_WATCHING, true);
    if (wait->reach != REACH_INSIDE && wait->fd_count > 0)
        watch_descriptors(wait);
    else
        (void)park(wait->reach != REACH_INSIDE && wait->attempt ? LOOK_OUTSIDE : SF_NEVER, true);
    if (!may_go_on()) {
        lock();
        task_stir(task, schedule_paced_now());
        unlock();
        (void)park(SF_NEVER, false);
    }
    lock();
    task->reach = REACH_INSIDE;
    world_unlock();
    /* A signal that was sent with the stir is taken on the way back from the kernel. */
    if (task->state == TASK_SPEAKING && !wait->topics)
        sf_syscall(SYS_getpid);
}

static long repeat(struct wait *wait)
{
    for (bool is_first = true;; is_first = false) {
        const long result = wait->attempt ? wait->attempt(wait) : NOT_YET;
        if (result != NOT_YET && result != RESTART)
            return result;
        if (self.caught)
            return wait->is_restartable && signals_restart() ? RESTART : -EINTR;
        if (own_time() >= wait->deadline)
            return wait->at_deadline;
        block(wait, is_first);
    }
}

long wait_for(struct wait *wait)
{
    /* What is ready goes before a signal that the mask would let in. */
    const long ready = wait->mask && wait->attempt ? wait->attempt(wait) : 0;
    if (ready > 0)
        return ready;
    signals_wait_with(wait->mask);
    const long result = repeat(wait);
    signals_end_wait(wait->call, wait->mask, result);
    return result;
}

long wait_outside(const struct sf_call *call)
{
    lock();
    task_send_away(self.task, REACH_OUTSIDE);
    unlock();
    const long result = stub_interruptible(call->number, call->args, &self.caught);
    stopwatch_break(&self.watch);
    return result;
}

void await_kernel_timer(uint64_t longest)
{
    const uint64_t until = real_clock(CLOCK_MONOTONIC) + longest;
    lock();
    world->paced_until = sf_max(world->paced_until, until);
    world_unlock();
}
