#include "native/world/tasks.h"

#include "native/world/cores.h"
#include "native/world/lock.h"

#include <string.h>

int process_add(int pid)
{
    int number = 0;
    while (number < MAX_PROCESSES && world->processes[number].is_used)
        number++;
    if (number == MAX_PROCESSES) {
        world_fail("the program has more than %d processes at once; run it with fewer",
                   MAX_PROCESSES);
        return -1;
    }
    world->processes[number] = (struct process){
        .is_used = true, .pid = pid, .exec_task = -1, .suspended = -1, .serial = ++world->serials};
    if (number >= world->process_count)
        world->process_count = number + 1;
    return number;
}

struct task *task_add(int process)
{
    int number = 0;
    while (number < MAX_TASKS && world->tasks[number].state != TASK_FREE)
        number++;
    if (number == MAX_TASKS) {
        world_fail("the program has more than %d threads at once; run it with fewer", MAX_TASKS);
        return NULL;
    }
    struct task *const task = &world->tasks[number];
    *task = (struct task){.state = TASK_BLOCKED,
                          .process = process,
                          .now = world->now,
                          .began = world->now,
                          .deadline = SF_NEVER,
                          .share = world->least_share,
                          .serial = ++world->serials};
    world->living++;
    if (number >= world->task_count)
        world->task_count = number + 1;
    return task;
}

int process_find(int pid)
{
    for (int i = 0; i < world->process_count; i++) {
        if (world->processes[i].is_used && world->processes[i].pid == pid)
            return i;
    }
    return -1;
}

static void end_turn(const struct task *task)
{
    if (world->speaker == task_number(task))
        world->speaker = NOBODY;
}

void task_remove(struct task *task)
{
    task->now = sf_max(task->now, world->now);
    end_turn(task);
    cores_release(task);
    struct record record = {RECORD_THREAD, task_pid(task), task->tid,    task->began,
                            task->now,     task->busy,     task->queued, ""};
    memcpy(record.name, task->name, NAME_SIZE);
    if (task->tid != 0)
        world_record(&record);
    for (int i = 0; i < world->process_count; i++) {
        if (world->processes[i].suspended == task_number(task))
            world->processes[i].suspended = -1;
    }
    world->processes[task->process].busy += task->busy;
    world->end = sf_max(world->end, task->now);
    world->fast_forwards -= task->fast_forwards;
    world->living--;
    task->futex = 0;
    task->state = TASK_FREE;
    while (world->task_count > 0 && world->tasks[world->task_count - 1].state == TASK_FREE)
        world->task_count--;
}

void process_release_parent(int process)
{
    const int suspended = world->processes[process].suspended;
    world->processes[process].suspended = -1;
    if (suspended >= 0)
        task_wake_at(&world->tasks[suspended], world->now);
}

void process_clear(int process, const struct task *survivor)
{
    FOR_EACH_TASK (task) {
        if (task->state != TASK_FREE && task->process == process && task != survivor)
            task_remove(task);
    }
    for (struct timer *timer = world->timers; timer < world->timers + world->timer_count; timer++) {
        if (timer->target.process == process && !(survivor && timer->is_alarm))
            timer->is_used = false;
    }
    for (int i = 0; i < world->device_count; i++) {
        if (world->devices[i].listener.process == process)
            world->devices[i].listener.signal = 0;
    }
    process_release_parent(process);
    tasks_stir(TOPIC_ALL, NOBODY, world->now);
}

void process_remove(int process)
{
    process_clear(process, NULL);
    world->processes[process].is_used = false;
}

/* A new wait for the outside gets all its time, with none made up. */
static void begin_wait(const struct task *task)
{
    end_turn(task);
    if (task->reach == REACH_OUTSIDE && !world->is_paced)
        world->paced_since = 0;
}

void task_block(struct task *task)
{
    begin_wait(task);
    if (task->is_stirred) {
        task->is_stirred = false;
        task_set_state(task, TASK_ASKING);
    } else if (task->has_core && task->now > world->now && cores_are_scarce()) {
        task_set_state(task, TASK_STOPPING);
    } else {
        cores_release(task);
        task_set_state(task, TASK_BLOCKED);
    }
}

void task_wake_at(struct task *task, uint64_t time)
{
    task->deadline = sf_min(task->deadline, sf_max(time, task->now));
    if (task->state == TASK_STOPPING && task->deadline == task->now)
        task_set_state(task, TASK_PAUSED);
    else if (task->state == TASK_BLOCKED && !cores_are_scarce())
        cores_admit(task, task->deadline);
}

void task_resume(struct task *task)
{
    end_turn(task);
    if (task->has_core) {
        task_set_state(task, TASK_PAUSED);
    } else if (task->state != TASK_QUEUED) {
        task_set_state(task, TASK_BLOCKED);
        task->topics = 0;
        task->deadline = task->now;
        task_wake_at(task, task->now);
    }
}

void task_stir(struct task *task, uint64_t time)
{
    if (task->state != TASK_BLOCKED && task->state != TASK_STOPPING)
        return;
    task->now = sf_max(task->now, sf_min(time, task->deadline));
    task_set_state(task, TASK_ASKING);
}

void tasks_stir(uint64_t topics, int process, uint64_t time)
{
    FOR_EACH_TASK (task) {
        if (task->state == TASK_FREE || (process != NOBODY && task->process != process))
            continue;
        /* A signal may not have reached it yet, though it was sent. */
        if (task->state == TASK_RUNNING && (topics & TOPIC_SIGNALS))
            task->is_stirred = true;
        /* It may have been continued. If not, it is sent away again. */
        if (task->state == TASK_AWAY && task->reach == REACH_OPEN && (topics & TOPIC_CONTINUING))
            cores_admit(task, time);
        if (task->topics & topics)
            task_stir(task, time);
    }
}

void task_send_away(struct task *task, enum reach reach)
{
    task->reach = reach;
    begin_wait(task);
    cores_release(task);
    task_set_state(task, TASK_AWAY);
}

void target_signal(const struct target *target, siginfo_t *info, uint64_t time)
{
    const int pid = world->processes[target->process].pid;
    info->si_signo = target->signal;
    if (target->tid != 0)
        sf_syscall(SYS_rt_tgsigqueueinfo, pid, target->tid, target->signal, info);
    else
        sf_syscall(SYS_rt_sigqueueinfo, pid, target->signal, info);
    tasks_stir(TOPIC_SIGNALS, target->process, time);
}
