#include "runtime/sandbox/policy.h"

#include "base/units.h"
#include "runtime/sandbox/files.h"
#include "runtime/sandbox/input.h"
#include "runtime/sandbox/mappings.h"
#include "runtime/sandbox/process.h"
#include "runtime/sandbox/sleep.h"

#include <stdatomic.h>

#define RULE(call, handler, flags) [SYS_##call] = {#call, handler, flags}
#define ALLOW(call) RULE(call, sf_trap_pass, 0)
/* A refused call is listed only so that messages can name it. */
#define REFUSE(call) RULE(call, NULL, 0)
#define POLLS(call) RULE(call, sf_input_poll, SF_USES_TABLES | SF_AWAITS_INPUT)
#define WAITS(call) RULE(call, NULL, SF_AWAITS_INPUT)

static const struct sf_rule rules[] = {
    RULE(write, sf_file_write, SF_USES_TABLES),
    RULE(writev, sf_file_write, SF_USES_TABLES),
    RULE(pwrite64, sf_file_write, SF_USES_TABLES),
    RULE(pwritev, sf_file_write, SF_USES_TABLES),
    RULE(sendto, sf_file_write, SF_USES_TABLES),
    RULE(read, sf_file_read, SF_USES_TABLES | SF_AWAITS_INPUT),
    RULE(readv, sf_file_read, SF_USES_TABLES | SF_AWAITS_INPUT),
    RULE(pread64, sf_file_read, SF_USES_TABLES),
    RULE(preadv, sf_file_read, SF_USES_TABLES),
    RULE(lseek, sf_file_seek, SF_USES_TABLES),
    RULE(open, sf_file_open, SF_USES_TABLES),
    RULE(openat, sf_file_open, SF_USES_TABLES),
    RULE(close, sf_file_close, SF_USES_TABLES),
    RULE(stat, sf_file_stat, SF_USES_TABLES),
    RULE(lstat, sf_file_stat, SF_USES_TABLES),
    RULE(fstat, sf_file_stat, SF_USES_TABLES),
    RULE(newfstatat, sf_file_stat, SF_USES_TABLES),
    RULE(fsync, sf_file_sync, SF_USES_TABLES),
    RULE(fdatasync, sf_file_sync, SF_USES_TABLES),
    RULE(fcntl, sf_file_query, SF_USES_TABLES),
    RULE(ioctl, sf_file_query, SF_USES_TABLES),

    RULE(brk, sf_memory_change, 0),
    RULE(mmap, sf_memory_map, 0),
    RULE(munmap, sf_memory_change, 0),
    RULE(mremap, sf_memory_change, 0),
    RULE(mprotect, sf_memory_change, 0),
    RULE(madvise, sf_memory_advise, 0),

    RULE(getpid, sf_process_id, 0),
    RULE(getppid, sf_process_id, 0),
    RULE(gettid, sf_process_id, 0),
    RULE(prlimit64, sf_process_read_limit, 0),
    RULE(rt_sigprocmask, sf_process_mask_signals, 0),
    RULE(rt_sigaction, sf_process_read_action, 0),
    RULE(rt_sigreturn, sf_process_leave_handler, 0),
    RULE(sigaltstack, sf_process_read_stack, 0),
    RULE(clock_gettime, sf_process_read_clock, 0),
    RULE(getrusage, sf_process_read_clock, 0),
    RULE(times, sf_process_read_clock, 0),
    RULE(nanosleep, sf_sleep_call, 0),
    RULE(clock_nanosleep, sf_sleep_call, 0),
    RULE(getrandom, sf_process_random, 0),
    RULE(futex, sf_process_futex, 0),
    RULE(sched_yield, sf_process_yield, 0),
    RULE(clone, sf_process_start_thread, 0),
    RULE(clone3, sf_process_start_thread, 0),
    RULE(set_robust_list, sf_process_thread_call, 0),
    RULE(rseq, sf_process_thread_call, 0),
    RULE(exit, sf_process_thread_call, 0),
    RULE(prctl, sf_process_thread_call, 0),

    ALLOW(access),
    ALLOW(faccessat),
    ALLOW(getcwd),
    ALLOW(uname),
    ALLOW(sysinfo),
    ALLOW(getuid),
    ALLOW(geteuid),
    ALLOW(getgid),
    ALLOW(getegid),
    ALLOW(getpgrp),
    ALLOW(getrlimit),
    ALLOW(getcpu),
    ALLOW(time),
    ALLOW(gettimeofday),
    ALLOW(clock_getres),
    ALLOW(sched_getaffinity),

    POLLS(poll),
    POLLS(ppoll),
    POLLS(select),
    POLLS(pselect6),
    POLLS(epoll_wait),
    POLLS(epoll_pwait),
    POLLS(accept),
    POLLS(accept4),
    POLLS(recvfrom),
    POLLS(recvmsg),

    WAITS(pause),
    WAITS(rt_sigsuspend),
    WAITS(rt_sigtimedwait),

    REFUSE(exit_group),
    REFUSE(fork),
    REFUSE(vfork),
    REFUSE(execve),
    REFUSE(execveat),
    REFUSE(wait4),
    REFUSE(waitid),
    REFUSE(kill),
    REFUSE(tgkill),
    REFUSE(alarm),
    REFUSE(setitimer),
    REFUSE(timer_settime),
    REFUSE(rt_sigpending),
    REFUSE(pipe),
    REFUSE(pipe2),
    REFUSE(dup),
    REFUSE(dup2),
    REFUSE(dup3),
    REFUSE(close_range),
    REFUSE(creat),
    REFUSE(rename),
    REFUSE(renameat),
    REFUSE(renameat2),
    REFUSE(unlink),
    REFUSE(unlinkat),
    REFUSE(link),
    REFUSE(symlink),
    REFUSE(readlink),
    REFUSE(mkdir),
    REFUSE(rmdir),
    REFUSE(chdir),
    REFUSE(chmod),
    REFUSE(fchmod),
    REFUSE(umask),
    REFUSE(utimensat),
    REFUSE(truncate),
    REFUSE(ftruncate),
    REFUSE(fallocate),
    REFUSE(flock),
    REFUSE(sync),
    REFUSE(getdents64),
    REFUSE(statx),
    REFUSE(statfs),
    REFUSE(sendfile),
    REFUSE(splice),
    REFUSE(copy_file_range),
    REFUSE(msync),
    REFUSE(mlock),
    REFUSE(memfd_create),
    REFUSE(socket),
    REFUSE(socketpair),
    REFUSE(connect),
    REFUSE(bind),
    REFUSE(listen),
    REFUSE(shutdown),
    REFUSE(sendmsg),
    REFUSE(setsockopt),
    REFUSE(getsockopt),
    REFUSE(epoll_ctl),
    REFUSE(eventfd2),
    REFUSE(io_uring_enter),
    REFUSE(shmget),
    REFUSE(shmat),
    REFUSE(shmdt),
    REFUSE(shmctl),
    REFUSE(semop),
    REFUSE(semtimedop),
    REFUSE(msgsnd),
    REFUSE(msgrcv),
    REFUSE(setrlimit),
    REFUSE(getpriority),
    REFUSE(setpriority),
    REFUSE(sched_setaffinity),
};

const struct sf_rule *sf_policy_rule(long number)
{
    static const struct sf_rule unknown;
    return (unsigned long)number < SF_COUNT(rules) ? &rules[number] : &unknown;
}

static atomic_bool tables_locked;

static long apply(const struct sf_rule *rule, const struct sf_call *call)
{
    if (!sf_sandbox->settings.threaded || !(rule->flags & SF_USES_TABLES))
        return rule->handle(call);
    while (atomic_exchange(&tables_locked, true))
        sf_syscall(SYS_sched_yield);
    const long result = rule->handle(call);
    tables_locked = false;
    return result;
}

long sf_policy_apply(const struct sf_call *call)
{
    const struct sf_rule *const rule = sf_policy_rule(call->number);
    sf_sandbox_note_call(call->number);
    if (!sf_sandbox->settings.threaded && !sf_sandbox_is_main_thread())
        sf_sandbox->settings.refuse(call->number); /* a pool's worker, whose calls have no order */
    const long result = rule->handle ? apply(rule, call) : SF_REFUSED;
    const long blamed = sf_sandbox_call_in_progress();
    sf_sandbox_note_call(SF_NO_CALL);
    if (result != SF_REFUSED)
        return result;
    /* A rebuilt helper thread that waits for input is idle, as far as this copy can tell. */
    while ((rule->flags & SF_AWAITS_INPUT) && !sf_sandbox_is_main_thread())
        sf_sleep(SF_SECOND);
    sf_sandbox->settings.refuse(blamed);
    __builtin_unreachable();
}
