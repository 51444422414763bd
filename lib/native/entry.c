/* Puts a process on the time line, before any of its own code has run. */
#include "host/proc.h"
#include "native/agent/signals.h"
#include "native/agent/turns.h"
#include "native/calibration.h"
#include "native/calls/clocks.h"
#include "native/traps.h"
#include "native/world/cores.h"
#include "native/world/lock.h"
#include "native/world/schedule.h"
#include "native/world/tasks.h"

#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#define PRIORITY_OF_NICE_0 20

/* A policy is preloaded too. */
#pragma weak specfork_plugin_rank

static bool open_world(char *const *environment)
{
    const char *path = NULL;
    for (size_t i = 0; !path && environment[i]; i++)
        path = sf_proc_after(environment[i], WORLD_VARIABLE "=");
    const long fd = path ? sf_syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC) : -1;
    if (fd < 0)
        return false;
    const bool is_whole = sf_syscall(SYS_lseek, fd, 0, SEEK_END) == sizeof *world;
    const long memory = is_whole ? sf_syscall(SYS_mmap, NULL, sizeof *world, PROT_READ | PROT_WRITE,
                                              MAP_SHARED, fd, 0)
                                 : -1;
    sf_close((int)fd);
    world = memory < 0 ? NULL : (struct world *)memory;
    return world && world->magic == WORLD_MAGIC;
}

/* The first program is new, and so is one that a static program has started. `*cpu` becomes what
 * loading has taken. */
static struct task *check_in(struct local *local, uint64_t *cpu)
{
    struct task *task = NULL;
    world_lock(local->pid);
    local->process = process_find(local->pid);
    if (local->process >= 0 && world->processes[local->process].exec_task >= 0) {
        struct process *const process = &world->processes[local->process];
        task = &world->tasks[process->exec_task];
        *cpu = task->state == TASK_AWAY ? 0 : sf_sub(*cpu, process->exec_cpu);
        world->fast_forwards -= task->fast_forwards;
        task->fast_forwards = 0;
        process->program[0] = '\0';
        process->exec_task = -1;
        process_clear(local->process, task);
    } else {
        world->now = schedule_paced_now();
        if (local->process >= 0)
            process_remove(local->process);
        local->process = process_add(local->pid);
        task = local->process >= 0 ? task_add(local->process) : NULL;
        if (task)
            cores_admit(task, world->now);
    }
    if (task)
        task->tid = local->pid;
    world->has_begun = true;
    world_unlock();
    return task;
}

__attribute__((constructor)) static void begin(int argc, char **argv, char **environment)
{
    static struct local local;
    (void)argc;
    (void)argv;
    uint64_t loading = real_clock(CLOCK_THREAD_CPUTIME_ID);
    if (!open_world(environment)) {
        sf_mask_signals(SIG_UNBLOCK, SF_SIGNAL(TICK_SIGNAL));
        return;
    }
    sf_mask_signals(SIG_BLOCK, SF_SIGNAL(TICK_SIGNAL));
    cores_rank = specfork_plugin_rank;
    local.pid = (int)sf_syscall(SYS_getpid);
    self.local = &local;
    struct task *const task = check_in(&local, &loading);
    if (!task)
        sf_syscall(SYS_kill, local.pid, SIGKILL);
    void *const stack = signals_make_stack();
    if (!enter_first(task) || !stack)
        FAIL("a thread cannot get the timer that it needs; raise the limit on pending signals "
             "(ulimit -i)");
    if (signals_begin_thread(stack) != 0)
        FAIL("this kernel cannot trap system calls; 'specfork native' needs Linux 5.11 or later");
    if (!clocks_begin((const void *)getauxval(AT_SYSINFO_EHDR)))
        FAIL("this kernel does not let the vDSO's clocks be replaced; boot it with vdso=0");
    if (!world->costs.are_known)
        world->costs = calibrate();
    gauges_begin();
    signals_begin(on_call, on_tick, on_fault);
    allow_dma();
    sf_syscall(SYS_prctl, PR_GET_TID_ADDRESS, &self.cleared_at_exit);
    task->nice = PRIORITY_OF_NICE_0 - (int)sf_syscall(SYS_getpriority, PRIO_PROCESS, 0);
    spend(loading);
    leave();
    sf_mask_signals(SIG_UNBLOCK, SF_SIGNAL(TICK_SIGNAL));
}
