#include "branch/confine.h"

#include "base/compiler.h"
#include "base/units.h"
#include "branch/copies.h"
#include "branch/file_calls.h"
#include "branch/private_files.h"
#include "host/signal_view.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <time.h>

#define STACK_SIZE ((size_t)128 << 10)

static const long passed_calls[] = {
    SYS_read,
    SYS_write,
    SYS_readv,
    SYS_writev,
    SYS_pread64,
    SYS_preadv,
    SYS_fsync,
    SYS_fdatasync,
    SYS_dup,
    SYS_pipe,
    SYS_pipe2,
    SYS_poll,
    SYS_ppoll,
    SYS_select,
    SYS_pselect6,
    SYS_fstat,
    SYS_getcwd,
    SYS_getdents64,
    SYS_brk,
    SYS_mmap,
    SYS_munmap,
    SYS_mremap,
    SYS_mprotect,
    SYS_madvise,
    SYS_msync,
    SYS_memfd_create,
    SYS_mlock,
    SYS_mlock2,
    SYS_munlock,
    SYS_mlockall,
    SYS_munlockall,
    SYS_alarm,
    SYS_getitimer,
    SYS_setitimer,
    SYS_timer_create,
    SYS_rt_sigpending,
    SYS_rt_sigtimedwait,
    SYS_fstatfs,
    SYS_rt_sigsuspend,
    SYS_chdir,
    SYS_fchdir,
    SYS_umask,
    SYS_fadvise64,
    SYS_sendfile,
    SYS_futex,
    SYS_set_robust_list,
    SYS_rseq,
    SYS_sched_yield,
    SYS_sched_getaffinity,
    SYS_clock_gettime,
    SYS_gettimeofday,
    SYS_nanosleep,
    SYS_clock_nanosleep,
    SYS_pause,
    SYS_times,
    SYS_getrusage,
    SYS_getrandom,
    SYS_getpid,
    SYS_getppid,
    SYS_gettid,
    SYS_getuid,
    SYS_geteuid,
    SYS_getgid,
    SYS_getegid,
    SYS_uname,
    SYS_sysinfo,
    SYS_exit,
    SYS_exit_group,
};

static int result_fd;
static int limit_timer;

static bool is_simulators(int fd)
{
    return fd != result_fd && !sf_copies_own_descriptor(fd);
}

static bool is_harmless(const struct sf_call *call)
{
    const int first = (int)call->args[0];
    const int second = (int)call->args[1];
    switch (call->number) {
    case SYS_close: return is_simulators(first);
    case SYS_dup2:
    case SYS_dup3: return is_simulators(second);
    case SYS_timer_settime:
    case SYS_timer_gettime:
    case SYS_timer_getoverrun:
    case SYS_timer_delete: return first != limit_timer;
    case SYS_kill:
    case SYS_tgkill: return first == sf_syscall(SYS_getpid);
    case SYS_fcntl: return second <= F_SETFL || second == F_DUPFD_CLOEXEC;
    case SYS_ioctl: return second == TCGETS;
    case SYS_prlimit64: return !call->args[2];
    default: break;
    }
    for (size_t i = 0; i < SF_COUNT(passed_calls); i++) {
        if (passed_calls[i] == call->number)
            return true;
    }
    return false;
}

static long close_range_of(unsigned first, unsigned last, unsigned flags)
{
    const unsigned highest_own =
        (unsigned)sf_max((unsigned)result_fd, sf_copies_highest_descriptor());
    long result = first > last ? -EINVAL : 0;
    for (; result == 0 && first <= sf_min(last, highest_own); first++)
        result = is_simulators((int)first) ? sf_syscall(SYS_close_range, first, first, flags) : 0;
    return result || first > last ? result : sf_syscall(SYS_close_range, first, last, flags);
}

/* The kernel reads a mask before it looks at `how`, and a futex can add 0 to any word. */
static bool is_bad(long pointer, size_t size, bool is_written)
{
    for (size_t at = 0; pointer && at < size; at += sizeof(long)) {
        const long word = pointer + (long)at;
        if (sf_syscall(SYS_rt_sigprocmask, -1, word, NULL, sizeof(sf_signals)) == -EFAULT ||
            (is_written && sf_syscall(SYS_futex, word & ~3L, FUTEX_WAKE_OP_PRIVATE, 0, 0,
                                      word & ~3L, FUTEX_OP(FUTEX_OP_ADD, 0, 0, 0)) == -EFAULT))
            return true;
    }
    return false;
}

/* For a call that is emulated, and has a pointer to a new value and one for the old. */
static long exchange(sf_trap_handler emulate, const struct sf_call *call, const long *pointers,
                     size_t size)
{
    return is_bad(pointers[0], size, false) || is_bad(pointers[1], size, true) ? -EFAULT
                                                                               : emulate(call);
}

static long on_call(const struct sf_call *call)
{
    const long *const args = call->args;
    long result;
    if (sf_file_call(call, &result))
        return result;
    switch (call->number) {
    case SYS_rt_sigprocmask:
        return exchange(sf_view_sigprocmask, call, args + 1, sizeof(sf_signals));
    case SYS_rt_sigaction:
        return (int)args[0] == SIGSYS
                   ? -EINVAL
                   : exchange(sf_view_sigaction, call, args + 1, sizeof(struct sf_action));
    case SYS_rt_sigreturn: return sf_view_sigreturn(call);
    case SYS_sigaltstack: return exchange(sf_view_sigaltstack, call, args, sizeof(stack_t));
    case SYS_close_range:
        return close_range_of((unsigned)args[0], (unsigned)args[1], (unsigned)args[2]);
    case SYS_clone3: return -ENOSYS;
    case SYS_clone:
        return (args[0] & CLONE_THREAD) && args[1] ? sf_trap_clone_thread(call) : -EPERM;
    default: return is_harmless(call) ? sf_trap_pass(call) : -EPERM;
    }
}

/* The branch ends itself, so the limit holds while the trunk is busy too. */
static bool limit_time(uint64_t nanoseconds)
{
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    const struct itimerspec limit = {
        .it_value = {(time_t)(nanoseconds / SF_SECOND), (long)(nanoseconds % SF_SECOND)}};
    return sf_syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &limit_timer) == 0 &&
           sf_syscall(SYS_timer_settime, limit_timer, 0, &limit) == 0;
}

bool sf_confine(const struct sf_confinement *confinement)
{
    static _Alignas(16) char stack[STACK_SIZE];
    result_fd = confinement->result_fd;
    const struct sf_survey *const survey = confinement->survey;
    if (!sf_timers_renew(&survey->timers) || !limit_time(confinement->timeout_ns) ||
        !sf_private_files_begin(&confinement->descriptors, confinement->folder, result_fd))
        return false;
    (void)sf_locks_renew(&survey->locks);
    for (int signal = 1; signal < NSIG; signal++) {
        if (confinement->pending & confinement->mask & SF_SIGNAL(signal))
            sf_syscall(SYS_kill, sf_syscall(SYS_getpid), signal);
    }

    /* No core file. Not PR_SET_DUMPABLE, which would close /proc/self/fd to all but root. To the
     * kernel, a limit of 1 means no piped dump either. */
    if (sf_syscall(SYS_setrlimit, RLIMIT_CORE, (&(struct rlimit){1, 1})) != 0)
        sf_syscall(SYS_setrlimit, RLIMIT_CORE, (&(struct rlimit){0, 0}));
    const struct sf_view_settings view = {confinement->mask, survey->handled, .stack = stack,
                                          .stack_size = sizeof stack};
    return sf_view_begin(&view, on_call);
}
