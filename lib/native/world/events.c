#include "native/world/events.h"

#include "native/world/cores.h"
#include "native/world/lock.h"
#include "native/world/tasks.h"

#include <errno.h>

#define ALARM_ID (-1)

struct due events_next(bool with_devices)
{
    struct due first = {.time = SF_NEVER};
    for (int i = 0; with_devices && i < world->device_count; i++)
        first.time = sf_min(first.time, world->devices[i].due);
    for (struct timer *timer = world->timers; timer < world->timers + world->timer_count; timer++) {
        if (timer->is_used && timer->target.signal && !timer->is_sent && timer->next < first.time)
            first = (struct due){timer->next, .timer = timer};
    }
    FOR_EACH_TASK (task) {
        if (task->state == TASK_BLOCKED && task->deadline < first.time)
            first = (struct due){task->deadline, .task = task};
    }
    return first;
}

uint64_t events_horizon(void)
{
    uint64_t horizon = events_next(false).time;
    for (int i = 0; i < world->device_count; i++)
        horizon = sf_min(horizon, sf_max(world->devices[i].due, world->devices[i].grace_until));
    return horizon;
}

uint64_t periods_pass(uint64_t *next, uint64_t interval, uint64_t now)
{
    if (*next > now)
        return 0;
    const uint64_t periods = interval ? (now - *next) / interval + 1 : 1;
    *next = interval ? sf_add(*next, sf_mul(periods, interval)) : SF_NEVER;
    return periods;
}

static void fire_timer(struct timer *timer, uint64_t time)
{
    siginfo_t info = {.si_code = SI_TIMER};
    info.si_timerid = timer->is_alarm ? ALARM_ID : FIRST_TIMER_ID + (int)(timer - world->timers);
    info.si_ptr = (void *)timer->value;
    (void)periods_pass(&timer->next, timer->interval, time);
    timer->overrun = 0;
    timer->is_sent = timer->interval != 0;
    if (timer->is_sent)
        world->processes[timer->target.process].has_sent_timers = true;
    target_signal(&timer->target, &info, time);
}

void events_complete_signal(siginfo_t *info)
{
    const unsigned timer = (unsigned)info->si_timerid - FIRST_TIMER_ID;
    if (info->si_code == SI_TIMER && timer < MAX_TIMERS)
        info->si_overrun = world->timers[timer].overrun;
    else if (info->si_code == SI_TIMER && info->si_timerid == ALARM_ID)
        *info = (siginfo_t){.si_signo = info->si_signo, .si_code = SI_KERNEL};
}

static bool may_signal(const struct target *target)
{
    return sf_syscall(SYS_kill, world->processes[target->process].pid, 0) != -EPERM ||
           is_supervisor();
}

void events_fire(struct due due)
{
    world->now = sf_max(world->now, due.time);
    if (due.task) {
        cores_admit(due.task, due.time);
    } else if (due.timer && may_signal(&due.timer->target)) {
        fire_timer(due.timer, due.time);
    } else {
        world->speaker = SUPERVISOR;
        ring_supervisor();
    }
}
