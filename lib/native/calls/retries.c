#include "native/calls/retries.h"

#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/calls/timers.h"
#include "native/world/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ipc.h>
#include <sys/sem.h>
#include <sys/stat.h>
#include <sys/wait.h>

static const struct timespec at_once = {0, 0};

struct retry {
    struct sf_call call; /* in the form that does not block */
    long would_block;    /* its result then */
    bool has_waited;
};

static long try_again(struct wait *wait)
{
    struct retry *const retry = wait->context;
    const siginfo_t *const child =
        retry->call.number == SYS_waitid ? (const siginfo_t *)retry->call.args[2] : NULL;
    take_turn();
    const uint64_t unpublished = self.unpublished;
    const long result = pass_on(&retry->call);
    if (result == retry->would_block && !(child && child->si_pid != 0)) {
        self.unpublished = unpublished;
        retry->has_waited = true;
        return NOT_YET;
    }
    /* Its arguments were right before, so System V's object has been removed. */
    if (result == -EINVAL && retry->has_waited)
        return -EIDRM;
    if (result >= 0 && wait->topics)
        stir(wait->topics);
    return result;
}

/* Makes the call again and again, with one argument changed. */
static long retry_with(struct wait wait, size_t argument, long value, long would_block)
{
    struct retry retry = {*wait.call, would_block, false};
    retry.call.args[argument] = value;
    wait.attempt = try_again;
    wait.context = &retry;
    return wait_for(&wait);
}

/* For what a process outside may hold too. */
static struct wait lock_wait(const struct sf_call *call, bool is_restartable)
{
    return (struct wait){call, .deadline = SF_NEVER, .is_restartable = is_restartable,
                         .topics = TOPIC_LOCKS, .reach = REACH_OPEN};
}

/* The child went when its exit began, as only then was the exit's length known. */
static void await_ending(int pid)
{
    lock();
    if (world->endings[pid % MAX_DEPARTED].pid == pid)
        self.task->now = sf_max(self.task->now, world->endings[pid % MAX_DEPARTED].time);
    world_unlock();
}

long call_wait(const struct sf_call *call)
{
    const size_t options = call->number == SYS_wait4 ? 2 : 3;
    siginfo_t info = {0};
    struct sf_call own = *call;
    if (call->number == SYS_waitid && !own.args[2])
        own.args[2] = (long)&info;
    if (own.args[options] & WNOHANG)
        return call_and_stir(call, 0);
    const long result =
        retry_with((struct wait){&own, .deadline = SF_NEVER, .is_restartable = true}, options,
                   own.args[options] | WNOHANG, 0);
    if (result >= 0)
        await_ending(call->number == SYS_wait4 ? (int)result : ((siginfo_t *)own.args[2])->si_pid);
    return result;
}

long call_sigsuspend(const struct sf_call *call)
{
    const sf_signals *const mask =
        call->number == SYS_pause ? NULL : (const sf_signals *)call->args[0];
    return wait_for(
        &(struct wait){call, .deadline = SF_NEVER, .mask = mask, .reach = signal_reach()});
}

long call_sigtimedwait(const struct sf_call *call)
{
    struct wait wait = {call, .at_deadline = -EAGAIN, .reach = signal_reach()};
    if (!call->args[0] || !deadline_after((const struct timespec *)call->args[2], &wait.deadline))
        return pass_on(call);
    /* Those that it waits for must stay pending, as they would never reach a handler. */
    const sf_signals wanted = *(const sf_signals *)call->args[0] & ~SF_SIGNAL(TICK_SIGNAL);
    struct sf_call own = *call;
    own.args[0] = (long)&wanted;
    wait.call = &own;
    sf_mask_signals(SIG_BLOCK, wanted);
    const long result = retry_with(wait, 2, (long)&at_once, -EAGAIN);
    if (result > 0 && own.args[1])
        timers_complete_signal((siginfo_t *)own.args[1]);
    return result;
}

static bool *find_lock_mark(long fd)
{
    struct stat status = {0};
    sf_syscall(SYS_fstat, fd, &status);
    return &world->locked_files[status.st_ino % LOCKED_FILES];
}

/* If the program has never locked the file, it is the outside that holds it. `at_once_with` makes
 * the second argument one that does not block. */
static long lock_file(const struct sf_call *call, long at_once_with)
{
    take_turn();
    bool *const was_locked = find_lock_mark(call->args[0]);
    struct wait wait = lock_wait(call, true);
    wait.reach = *was_locked ? REACH_OPEN : REACH_OUTSIDE;
    const long result = (int)call->args[1] == (int)at_once_with
                            ? call_and_stir(call, TOPIC_LOCKS)
                            : retry_with(wait, 1, at_once_with, -EAGAIN);
    *was_locked |= result == 0;
    return result;
}

long call_flock(const struct sf_call *call)
{
    return lock_file(call, call->args[1] | LOCK_NB);
}

long call_lock_range(const struct sf_call *call)
{
    const int command = (int)call->args[1];
    return lock_file(call, command == F_SETLK || command == F_SETLKW ? F_SETLK : F_OFD_SETLK);
}

long call_semop(const struct sf_call *call)
{
    const struct sembuf *const operations = (const struct sembuf *)call->args[1];
    struct sf_call timed = *call;
    struct wait wait = lock_wait(&timed, false);
    timed.number = SYS_semtimedop;
    wait.at_deadline = -EAGAIN;
    if (call->number == SYS_semtimedop &&
        !deadline_after((const struct timespec *)call->args[3], &wait.deadline))
        return -EINVAL;
    for (size_t i = 0; operations && i < (unsigned)call->args[2]; i++) {
        if (operations[i].sem_flg & IPC_NOWAIT)
            return call_and_stir(call, TOPIC_LOCKS);
    }
    return retry_with(wait, 3, (long)&at_once, -EAGAIN);
}

long call_message(const struct sf_call *call)
{
    const bool is_send = call->number == SYS_msgsnd;
    const size_t flags = is_send ? 3 : 4;
    if (call->args[flags] & IPC_NOWAIT)
        return call_and_stir(call, TOPIC_LOCKS);
    return retry_with(lock_wait(call, false), flags, call->args[flags] | IPC_NOWAIT,
                      is_send ? -EAGAIN : -ENOMSG);
}

long call_queue(const struct sf_call *call)
{
    struct wait wait = lock_wait(call, true);
    wait.topics |= TOPIC_DESCRIPTORS;
    wait.at_deadline = -ETIMEDOUT;
    if (!deadline_at(CLOCK_REALTIME, (const struct timespec *)call->args[4], &wait.deadline))
        return -EINVAL;
    return retry_with(wait, 4, (long)&at_once, -ETIMEDOUT);
}
