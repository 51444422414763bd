#include "host/spawn.h"

#include "base/compiler.h"
#include "host/local.h"
#include "host/trap.h"

#include <errno.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static SF_LOCAL int unreaped;
static SF_THREAD bool in_progress;
static SF_LOCAL struct {
    void (*enter)(void);
    const struct sf_survey *survey;
    sf_signals mask;
    bool hidden;
} request;

static void advise(const struct sf_survey *survey, bool lift)
{
    for (size_t i = 0; i < survey->advised_count; i++) {
        const struct sf_advised *const advised = &survey->advised[i];
        sf_syscall(SYS_madvise, advised->range.from, advised->range.until - advised->range.from,
                   lift ? advised->lift : advised->restore);
    }
}

/* No exit signal hides the child from wait(). It keeps the parent's thread id in memory, so the
 * mutexes that it inherits are still its own. */
static long clone_hidden(void)
{
    const long parent = sf_syscall(SYS_getpid);
    advise(request.survey, true);
    const long pid = sf_syscall(SYS_clone, CLONE_UNTRACED);
    advise(request.survey, false);
    if (pid != 0)
        return pid;
    sf_syscall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
    if (sf_syscall(SYS_getppid) != parent)
        sf_syscall(SYS_exit_group, 1);
    request.enter();
    return 0;
}

static long on_call_inside_fork(const struct sf_call *call)
{
    const bool clones = call->number == SYS_clone || call->number == SYS_clone3 ||
                        call->number == SYS_fork || call->number == SYS_vfork;
    if (call->number == SYS_rt_sigprocmask) {
        sf_signals mask = sf_trap_mask(call);
        return sf_trap_emulate_sigprocmask(call, &mask);
    }
    if (!clones)
        return sf_trap_pass(call);
    if (call->number != SYS_clone || (call->args[0] & CLONE_VM))
        return -EAGAIN; /* an atfork handler's own thread or child cannot start from here */

    sf_trap_end();
    request.hidden = true;
    const long pid = clone_hidden();
    if (pid == 0) {
        /* Returning from the trap restores both, and must not undo what `enter` set. */
        sf_trap_set_mask(call, sf_mask_signals(SIG_BLOCK, 0));
        sf_syscall(SYS_sigaltstack, NULL, &call->context->uc_stack);
    } else {
        sf_trap_set_mask(call, request.mask);
    }
    return pid;
}

/* With other threads about, only the C library's fork() leaves its locks usable and runs the
 * atfork handlers. Its system call is trapped and replaced, to hide the child. */
static long fork_hidden(void)
{
    const int saved_errno = errno;
    request.hidden = false;
    if (!sf_trap_begin(on_call_inside_fork))
        return -ENOSYS;
    const sf_signals mask = sf_mask_signals(SIG_UNBLOCK, SF_SIGNAL(SIGSYS));
    const pid_t pid = fork();
    const long result = pid < 0 ? -errno : pid;
    if (!request.hidden)
        sf_trap_end();
    if (pid != 0)
        sf_mask_signals(SIG_SETMASK, mask);
    errno = saved_errno;
    return result;
}

int sf_spawn(const struct sf_survey *survey, bool rebuilds_threads, sf_signals mask,
             void (*enter)(void))
{
    request.mask = mask;
    request.enter = enter;
    request.survey = survey;
    in_progress = true;
    const long pid = rebuilds_threads ? fork_hidden() : clone_hidden();
    in_progress = false;
    return (int)pid;
}

bool sf_spawn_in_progress(void)
{
    return in_progress;
}

void sf_spawn_kill(int pid)
{
    /* If the simulator reaped it with __WALL, the number may be someone else's by now. */
    if (sf_syscall(SYS_wait4, pid, NULL, __WALL | WNOHANG) != 0)
        return;
    sf_syscall(SYS_kill, pid, SIGKILL);
    while (sf_syscall(SYS_wait4, pid, NULL, __WALL) == -EINTR)
        continue;
}

void sf_spawn_reap_later(int pid)
{
    sf_spawn_reap_all();
    unreaped = pid;
}

void sf_spawn_reap_all(void)
{
    if (unreaped)
        sf_spawn_kill(unreaped);
    unreaped = 0;
}
