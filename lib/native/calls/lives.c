#include "native/calls/lives.h"

#include "native/agent/signals.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/futexes.h"
#include "native/calls/warps.h"
#include "native/world/lock.h"
#include "native/world/tasks.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/prctl.h>

#define XSAVE_ALIGNMENT 64

/* What a child that shares its parent's memory finds on top of its stack. */
struct birth {
    ucontext_t context;
    struct task *task;
    struct local *local;
    void *stack;
    sf_signals hidden_mask;
    long flags;
    long child_tid;
};

static void begin_child(struct task *task, void *own_stack, long flags, long child_tid)
{
    self.traps_calls = false;
    self.cleared_at_exit = flags & CLONE_CHILD_CLEARTID ? (uint64_t)child_tid : 0;
    if (!(flags & CLONE_THREAD)) {
        self.local->process = task->process;
        self.local->pid = world->processes[task->process].pid = (int)sf_syscall(SYS_getpid);
        allow_dma();
    }
    if (!enter_first(task) || signals_begin_thread(own_stack) != 0)
        FAIL("a thread cannot get the timer that it needs; raise the limit on pending signals "
             "(ulimit -i)");
    (void)park(SF_NEVER, false);
    leave();
}

static _Noreturn void begin_in_shared_memory(void *top)
{
    struct birth *const birth = top;
    self.local = birth->local;
    self.hidden_mask = birth->hidden_mask;
    begin_child(birth->task, birth->stack, birth->flags, birth->child_tid);
    birth->context.uc_stack = signals_real_stack();
    stub_resume(&birth->context);
}

/* From the top down: the child's own `local` if it is a process, its vector registers, the rest. */
static struct birth *prepare_birth(const struct sf_call *call, const long args[], char *stack)
{
    const size_t size = sf_trap_float_state_size(call->context);
    struct local *local = self.local;
    uintptr_t top = (uintptr_t)stack + OWN_STACK_SIZE;
    if (!(args[0] & CLONE_THREAD)) {
        top -= sizeof *local;
        local = memcpy((void *)top, local, sizeof *local);
        local->is_borrowed = true;
    }
    top = (top - size) & ~(uintptr_t)(XSAVE_ALIGNMENT - 1);
    struct birth *const birth = (struct birth *)((top - sizeof *birth) & ~(uintptr_t)15);
    *birth = (struct birth){.local = local,
                            .stack = stack,
                            .hidden_mask = self.hidden_mask,
                            .flags = args[0],
                            .child_tid = args[3]};
    memcpy(&birth->context, call->context, offsetof(ucontext_t, uc_sigmask) + sizeof(sf_signals));
    birth->context.uc_mcontext.fpregs =
        memcpy((void *)top, call->context->uc_mcontext.fpregs, size);
    birth->context.uc_mcontext.gregs[REG_RAX] = 0;
    if (args[1])
        birth->context.uc_mcontext.gregs[REG_RSP] = args[1];
    return birth;
}

/* A child of vfork() uses this thread's variables until it has gone. */
static long clone_in_shared_memory(const struct sf_call *call, const long args[],
                                   struct task *child)
{
    char *const stack = signals_make_stack();
    if (!stack)
        return -ENOMEM;
    struct birth *const birth = prepare_birth(call, args, stack);
    const struct self own = self;
    birth->task = child;
    const long id = stub_clone(args[0], birth, args[2], args[3], args[4], begin_in_shared_memory);
    self = own;
    if (id < 0 || (args[0] & CLONE_VFORK))
        sf_syscall(SYS_munmap, stack, OWN_STACK_SIZE);
    return id;
}

static struct task *add_child(long flags)
{
    lock();
    const int process = flags & CLONE_THREAD ? self.local->process : process_add(0);
    struct task *const child = process >= 0 ? task_add(process) : NULL;
    if (!child)
        await_the_end();
    self.local->has_had_threads |= process == self.local->process;
    child->nice = self.task->nice;
    child->now = child->began = self.task->now;
    if (flags & CLONE_VFORK) {
        world->processes[process].suspended = task_number(self.task);
        self.task->topics = 0;
        self.task->deadline = SF_NEVER;
        self.task->is_stirred = false;
        task_block(self.task);
        child->deadline = child->now;
    }
    unlock();
    return child;
}

/* The child begins when the call has done its work. After vfork(), it has gone already. */
static void settle(struct task *child, long flags, long id)
{
    if (id >= 0 && (flags & CLONE_VFORK)) {
        (void)park(SF_NEVER, false);
        return;
    }
    lock();
    if (id < 0 && !(flags & CLONE_THREAD))
        process_remove(child->process);
    else if (id < 0)
        task_remove(child);
    else if (child->state != TASK_FREE) {
        child->tid = (int)id;
        if (!(flags & CLONE_THREAD))
            world->processes[child->process].pid = (int)id;
        task_wake_at(child, self.task->now);
    }
    unlock();
}

static bool can_follow(long flags)
{
    if (flags & CLONE_NEWPID)
        return false;
    if (flags & CLONE_THREAD)
        return (flags & CLONE_SETTLS) && !(flags & CLONE_VFORK);
    return !(flags & CLONE_VM) || (flags & CLONE_VFORK);
}

long call_clone(const struct sf_call *call)
{
    static const long fork_args[6] = {SIGCHLD};
    static const long vfork_args[6] = {CLONE_VM | CLONE_VFORK | SIGCHLD};
    const long *const args = call->number == SYS_clone  ? call->args
                             : call->number == SYS_fork ? fork_args
                                                        : vfork_args;
    const long flags = args[0];
    if (!can_follow(flags)) {
        NOTE("clone() with the flags %#lx cannot be followed, and has failed with ENOSYS", flags);
        return -ENOSYS;
    }
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    if (self.caught)
        return RESTART;
    struct task *const child = add_child(flags);
    stopwatch_start(&self.watch);
    const long id = flags & CLONE_VM ? clone_in_shared_memory(call, args, child)
                                     : sf_syscall(SYS_clone, flags, 0, args[2], args[3], args[4]);
    if (id == 0) {
        if (args[1])
            call->context->uc_mcontext.gregs[REG_RSP] = args[1];
        begin_child(child, NULL, flags, args[3]);
        enter(0);
        return 0;
    }
    spend(stopwatch_read(&self.watch));
    settle(child, flags, id);
    return id;
}

long call_set_tid_address(const struct sf_call *call)
{
    self.cleared_at_exit = (uint64_t)call->args[0];
    return sf_trap_pass(call);
}

static void take_last_turn(void)
{
    sf_mask_signals(SIG_SETMASK, SF_ALL_SIGNALS);
    warps_end_all();
    sf_syscall(SYS_prctl, PR_GET_NAME, self.task->name);
    take_turn();
}

/* It keeps the turn until the supervisor has seen the process go, with its descriptors. */
long call_exit_group(const struct sf_call *call)
{
    struct process *const process = &world->processes[self.local->process];
    take_last_turn();
    lock();
    process->is_exiting = true;
    process->exit_cpu = real_clock(CLOCK_PROCESS_CPUTIME_ID);
    process->exit_time = real_clock(CLOCK_MONOTONIC);
    ring_supervisor();
    world_unlock();
    return sf_trap_pass(call);
}

static bool is_last_thread(void)
{
    FOR_EACH_TASK (task) {
        if (task != self.task && task->state != TASK_FREE && task->process == self.local->process)
            return false;
    }
    return true;
}

long call_exit(const struct sf_call *call)
{
    take_last_turn();
    if (is_last_thread())
        return call_exit_group(call);
    sf_syscall(SYS_timer_delete, self.timer);
    lock();
    futexes_note_exit();
    task_remove(self.task);
    unlock();
    stub_unmap_and_exit(self.own_stack, OWN_STACK_SIZE, call->args[0]);
}
