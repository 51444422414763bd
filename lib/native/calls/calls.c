#include "native/calls/calls.h"

#include "native/agent/signals.h"
#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/changes.h"
#include "native/calls/clocks.h"
#include "native/calls/descriptors.h"
#include "native/calls/devices.h"
#include "native/calls/exec.h"
#include "native/calls/futexes.h"
#include "native/calls/lives.h"
#include "native/calls/machine.h"
#include "native/calls/opens.h"
#include "native/calls/polls.h"
#include "native/calls/requests.h"
#include "native/calls/retries.h"
#include "native/calls/stand_ins.h"
#include "native/calls/timers.h"
#include "native/calls/transfers.h"

#include <errno.h>
#include <fcntl.h>

/* Older headers lack these. */
#define CALL_FUTEX_WAITV 449
#define CALL_FUTEX_WAKE 454
#define CALL_FUTEX_WAIT 455
#define CALL_FUTEX_REQUEUE 456

/* Libraries fall back on older calls. */
static long call_missing(const struct sf_call *call)
{
    if (call->number == SYS_io_uring_setup)
        NOTE("io_uring cannot be followed, so io_uring_setup() has failed with ENOSYS");
    return -ENOSYS;
}

static long call_fcntl(const struct sf_call *call)
{
    struct source *const source = stand_in_find(call->args[0]);
    const bool is_device = source && source->device >= 0;
    switch ((int)call->args[1]) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC: return call_dup(call);
    case F_SETLKW:
    case F_OFD_SETLKW:
    case F_SETLK:
    case F_OFD_SETLK: return call_lock_range(call);
    case F_SETPIPE_SZ: return call_change(call);
    case F_NOTIFY: world->watches_files = true; return call_notify(call);
    case F_SETOWN:
    case F_SETOWN_EX: return is_device ? device_fcntl(call, source) : call_notify(call);
    default: return is_device ? device_fcntl(call, source) : pass_on(call);
    }
}

/* A call that is not here is only passed on. So is one for which `is_plain` holds. */
static const struct rule {
    long (*handle)(const struct sf_call *call);
    bool (*is_plain)(const struct sf_call *call);
    bool is_timeless; /* it has nothing to do with other threads, and takes no turn */
} rules[] = {
    [SYS_rt_sigaction] = {call_sigaction, .is_timeless = true},
    [SYS_rt_sigprocmask] = {call_sigprocmask, .is_timeless = true},
    [SYS_sigaltstack] = {call_sigaltstack, .is_timeless = true},
    [SYS_rt_sigreturn] = {sf_trap_sigreturn, .is_timeless = true},
    [SYS_set_tid_address] = {call_set_tid_address, .is_timeless = true},
    [SYS_sched_getaffinity] = {call_sched_getaffinity, .is_timeless = true},
    [SYS_sched_setaffinity] = {call_sched_setaffinity},
    [SYS_sched_setscheduler] = {call_sched_setscheduler},
    [SYS_sched_setattr] = {call_sched_setscheduler},
    [SYS_sched_yield] = {call_sched_yield},
    [SYS_getcpu] = {call_getcpu},
    [SYS_setpriority] = {call_setpriority},
    [SYS_prctl] = {call_prctl},
    [SYS_arch_prctl] = {call_set_thread_pointer, keeps_thread_pointer},
    [SYS_futex] = {call_futex, futex_is_idle},

    [SYS_clock_gettime] = {call_clock_gettime},
    [SYS_gettimeofday] = {call_gettimeofday},
    [SYS_time] = {call_time},
    [SYS_times] = {call_times},
    [SYS_nanosleep] = {call_nanosleep},
    [SYS_clock_nanosleep] = {call_clock_nanosleep},
    [SYS_alarm] = {call_alarm},
    [SYS_setitimer] = {call_setitimer},
    [SYS_getitimer] = {call_getitimer},
    [SYS_timer_create] = {call_timer_create},
    [SYS_timer_settime] = {call_timer_other},
    [SYS_timer_gettime] = {call_timer_other},
    [SYS_timer_getoverrun] = {call_timer_other},
    [SYS_timer_delete] = {call_timer_other},
    [SYS_timerfd_create] = {call_timerfd_create},
    [SYS_timerfd_settime] = {call_timerfd_settime},
    [SYS_timerfd_gettime] = {call_timerfd_gettime},

    [SYS_read] = {call_receive, transfer_is_of_file},
    [SYS_readv] = {call_receive, transfer_is_of_file},
    [SYS_preadv2] = {call_receive, transfer_is_at_offset},
    [SYS_recvfrom] = {call_receive},
    [SYS_recvmsg] = {call_receive},
    [SYS_recvmmsg] = {call_receive},
    [SYS_accept] = {call_receive},
    [SYS_accept4] = {call_receive},
    [SYS_write] = {call_send, transfer_is_of_file},
    [SYS_writev] = {call_send, transfer_is_of_file},
    [SYS_pwritev2] = {call_send, transfer_is_at_offset},
    [SYS_sendto] = {call_send},
    [SYS_sendmsg] = {call_send},
    [SYS_sendmmsg] = {call_splice},
    [SYS_sendfile] = {call_splice},
    [SYS_splice] = {call_splice},
    [SYS_tee] = {call_splice},
    [SYS_vmsplice] = {call_vmsplice},
    [SYS_poll] = {call_poll},
    [SYS_ppoll] = {call_poll},
    [SYS_select] = {call_select},
    [SYS_pselect6] = {call_select},
    [SYS_epoll_wait] = {call_epoll_wait},
    [SYS_epoll_pwait] = {call_epoll_wait},
    [SYS_epoll_pwait2] = {call_epoll_wait},
    [SYS_epoll_ctl] = {call_epoll_ctl},
    [SYS_close] = {call_close},
    [SYS_close_range] = {call_close_range},
    [SYS_dup] = {call_dup},
    [SYS_dup2] = {call_dup2},
    [SYS_dup3] = {call_dup2},
    [SYS_fcntl] = {call_fcntl},
    [SYS_bind] = {call_address},
    [SYS_listen] = {call_address},
    [SYS_connect] = {call_address},
    [SYS_shutdown] = {call_on_socket},
    [SYS_setsockopt] = {call_on_socket},
    [SYS_signalfd] = {call_change},
    [SYS_signalfd4] = {call_change},
    [SYS_ioctl] = {call_notify, sets_no_owner},
    [SYS_io_setup] = {call_io_setup},
    [SYS_io_submit] = {call_change},

    [SYS_open] = {call_open, open_is_of_file},
    [SYS_openat] = {call_open, open_is_of_file},
    [SYS_openat2] = {call_change},
    [SYS_creat] = {call_open, open_is_of_file},
    [SYS_inotify_add_watch] = {call_watch},
    [SYS_fanotify_mark] = {call_watch},
    [SYS_mmap] = {call_mapping, mapping_is_plain},
    [SYS_munmap] = {call_mapping, mapping_is_plain},
    [SYS_mprotect] = {call_mapping, mapping_is_plain},

    [SYS_flock] = {call_flock},
    [SYS_semop] = {call_semop},
    [SYS_semtimedop] = {call_semop},
    [SYS_semctl] = {call_unlock},
    [SYS_msgsnd] = {call_message},
    [SYS_msgrcv] = {call_message},
    [SYS_msgctl] = {call_unlock},
    [SYS_mq_notify] = {call_notify},
    [SYS_mq_timedsend] = {call_queue},
    [SYS_mq_timedreceive] = {call_queue},

    [SYS_pause] = {call_sigsuspend},
    [SYS_rt_sigsuspend] = {call_sigsuspend},
    [SYS_rt_sigtimedwait] = {call_sigtimedwait},
    [SYS_kill] = {call_kill},
    [SYS_tkill] = {call_kill},
    [SYS_tgkill] = {call_kill},
    [SYS_rt_sigqueueinfo] = {call_kill},
    [SYS_rt_tgsigqueueinfo] = {call_kill},
    [SYS_pidfd_send_signal] = {call_kill},

    [SYS_clone] = {call_clone},
    [SYS_fork] = {call_clone},
    [SYS_vfork] = {call_clone},
    [SYS_execve] = {call_exec},
    [SYS_execveat] = {call_exec},
    [SYS_wait4] = {call_wait},
    [SYS_waitid] = {call_wait},
    [SYS_exit] = {call_exit},
    [SYS_exit_group] = {call_exit_group},

    [SYS_clone3] = {call_missing},
    [SYS_io_uring_setup] = {call_missing},
    [CALL_FUTEX_WAITV] = {call_missing},
    [CALL_FUTEX_WAKE] = {call_missing},
    [CALL_FUTEX_WAIT] = {call_missing},
    [CALL_FUTEX_REQUEUE] = {call_missing},
};

static long handle_in_time(const struct rule *rule, const struct sf_call *call)
{
    enter(self.trap.cost);
    timers_resume();
    const long result = rule->handle(call);
    timers_resume();
    leave();
    return result;
}

/* The stopwatch runs on. */
static long handle_in_passing(const struct rule *rule, const struct sf_call *call)
{
    self.traps_calls = false;
    const long result = rule->handle && rule->is_timeless
                            ? rule->handle(call)
                            : stub_interruptible(call->number, call->args, &self.caught);
    self.owed += self.trap.cost;
    if (self.task->state != TASK_RUNNING || !self.task->is_armed) { /* it was sent away */
        enter(0);
        leave();
    }
    self.caught = 0;
    self.traps_calls = true;
    return result;
}

long calls_dispatch(const struct sf_call *call)
{
    static const struct rule plain;
    static const struct rule watched = {.handle = call_watched};
    const struct rule *const rule =
        (size_t)call->number < SF_COUNT(rules) ? &rules[call->number] : &plain;
    signals_check_caught();
    self.task->call = call->number;
    self.task->signs_of_life++;
    if (rule->handle && !rule->is_timeless && !(rule->is_plain && rule->is_plain(call)))
        return handle_in_time(rule, call);
    if (world->watches_files && !rule->is_timeless)
        return handle_in_time(&watched, call);
    return handle_in_passing(rule, call);
}
