#include "native/patrol.h"

#include "native/describe.h"
#include "native/world/cores.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define ROUNDS_ASLEEP 2
#define ROUNDS_LOADING 400
#define GONE (-2)

static struct {
    uint64_t serial; /* of the process that `fd` is for */
    int fd;
} watched[MAX_PROCESSES];

static struct {
    uint64_t serial;
    uint64_t signs_of_life;
    unsigned silent_rounds;
    unsigned rounds_asleep;
} seen[MAX_TASKS];

/* Its pidfd, or -1 if it is not there yet, or GONE. It needs the lock. */
static int watch(int number)
{
    const struct process *const process = &world->processes[number];
    if (!process->is_used || process->pid == 0)
        return -1;
    if (watched[number].serial != process->serial) {
        if (watched[number].serial && watched[number].fd >= 0)
            (void)close(watched[number].fd);
        const long fd = sf_syscall(SYS_pidfd_open, process->pid, 0);
        if (fd < 0 && fd != -ESRCH && fd != -EINVAL)
            world_fail("cannot watch a process: %s; raise the limit on open files (ulimit -n)",
                       strerror((int)-fd));
        watched[number].serial = process->serial;
        watched[number].fd = fd < 0 ? GONE : (int)fd;
    }
    return watched[number].fd;
}

/* Freeing a large memory takes long. The clock of one that has been waited for is gone. */
static void charge_exit(int number)
{
    const struct process *const process = &world->processes[number];
    uint64_t cost = real_clock(CLOCK_MONOTONIC) - process->exit_time;
    clockid_t clock;
    struct timespec cpu;
    if (clock_getcpuclockid(process->pid, &clock) == 0 && clock_gettime(clock, &cpu) == 0)
        cost = sf_min(cost, sf_sub(sf_timespec_ns(cpu), process->exit_cpu));
    struct task *const task = world->speaker >= 0 ? &world->tasks[world->speaker] : NULL;
    if (!task || task->process != number)
        return;
    cores_charge(task, cost);
    world->endings[process->pid % MAX_DEPARTED].pid = process->pid;
    world->endings[process->pid % MAX_DEPARTED].time = task->now;
}

static void bury(int number)
{
    const struct process *const process = &world->processes[number];
    if (process->program[0])
        world_note("'%s' ran on real time, as nothing could be preloaded into it; use a "
                   "dynamically linked build, and no other user or setuid",
                   process->program);
    if (process->is_exiting)
        charge_exit(number);
    world->now = schedule_paced_now();
    process_remove(number);
}

void patrol_processes(uint64_t patience)
{
    static struct pollfd fds[MAX_PROCESSES];
    bool must_wait = false;
    bool has_gone = false;
    world_lock(world->supervisor);
    const int count = world->process_count;
    for (int i = 0; i < count; i++) {
        fds[i] = (struct pollfd){watch(i), POLLIN, 0};
        must_wait |= fds[i].fd >= 0 && world->processes[i].is_exiting;
        has_gone |= fds[i].fd == GONE;
    }
    world_unlock();
    const struct timespec time = sf_timespec_of(must_wait && !has_gone ? patience : 0);
    if (ppoll(fds, (nfds_t)count, &time, NULL) <= 0 && !has_gone)
        return;
    /* The kernel tells us a moment before it sends SIGCHLD, under a lock that this waits for. */
    (void)waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT);

    world_lock(world->supervisor);
    for (int i = 0; i < count; i++) {
        if ((fds[i].revents || fds[i].fd == GONE) && world->processes[i].is_used &&
            world->processes[i].serial == watched[i].serial)
            bury(i);
    }
    schedule();
    world_unlock();
}

static ssize_t read_from_proc(const struct task *task, const char *name, void *data, size_t size)
{
    char path[64];
    (void)snprintf(path, sizeof path, "/proc/%d/task/%d/%s", task_pid(task), task->tid, name);
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = fd < 0 ? -errno : read(fd, data, size);
    if (fd >= 0)
        (void)close(fd);
    return length;
}

/* The letter that ps(1) shows. */
static char state_of(const struct task *task)
{
    char line[128] = "";
    (void)read_from_proc(task, "stat", line, sizeof line - 1);
    const char *const end = strrchr(line, ')');
    return (char)(end && end[1] ? end[2] : '?');
}

static bool is_static_or_setuid(const struct task *task)
{
    Elf64_auxv_t vector[64] = {0};
    const ssize_t size = read_from_proc(task, "auxv", vector, sizeof vector);
    for (ssize_t i = 0; i < size / (ssize_t)sizeof *vector; i++) {
        if ((vector[i].a_type == AT_BASE && vector[i].a_un.a_val == 0) ||
            (vector[i].a_type == AT_SECURE && vector[i].a_un.a_val != 0))
            return true;
    }
    return size == -EACCES;
}

static void send_away(struct task *task, enum reach reach)
{
    task_send_away(task, reach);
    tasks_stir(TOPIC_ALL, NOBODY, world->now);
    schedule();
}

static void look_at(struct task *task, unsigned silent_rounds, unsigned *rounds_asleep)
{
    const struct process *const process = &world->processes[task->process];
    const char state = state_of(task);
    *rounds_asleep = strchr(task->is_dozing ? "Tt" : "STt", state) ? *rounds_asleep + 1 : 0;
    const bool is_asleep = *rounds_asleep >= ROUNDS_ASLEEP;
    if (process->exec_task == task_number(task)) {
        if (!is_asleep && silent_rounds < ROUNDS_LOADING && !is_static_or_setuid(task))
            return;
        process_clear(task->process, task);
        send_away(task, REACH_OUTSIDE);
    } else if (is_asleep) {
        if (state == 'S' && task->call != SYS_write && task->call != SYS_writev)
            world_note("%s has waited in the kernel, and so on real time",
                       describe_call(task->call));
        send_away(task, state == 'S' ? REACH_OUTSIDE : REACH_OPEN);
    }
}

void patrol_tasks(void)
{
    world_lock(world->supervisor);
    FOR_EACH_TASK (task) {
        __typeof__(&seen[0]) const last = &seen[task_number(task)];
        const bool should_move = (task->state == TASK_RUNNING || task->state == TASK_SPEAKING) &&
                                 !world->processes[task->process].is_exiting &&
                                 !(task->state == TASK_SPEAKING && world->has_request);
        if (should_move && last->serial == task->serial &&
            last->signs_of_life == task->signs_of_life)
            look_at(task, ++last->silent_rounds, &last->rounds_asleep);
        else
            *last = (__typeof__(*last)){task->serial, task->signs_of_life, 0, 0};
    }
    schedule();
    world_unlock();
}

int patrol_end_all(void)
{
    int count = 0;
    world_lock(world->supervisor);
    for (int i = 0; i < world->process_count; i++) {
        if (!world->processes[i].is_used)
            continue;
        const int fd = watch(i);
        count += fd >= 0 && !sf_poll(fd, POLLIN, 0) &&
                 sf_syscall(SYS_pidfd_send_signal, fd, SIGKILL) == 0;
        bury(i);
    }
    world_unlock();
    return count;
}
