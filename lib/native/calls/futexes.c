#include "native/calls/futexes.h"

#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/world/lock.h"
#include "native/world/tasks.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>

#define LOCK_PI2 13
#define COMMAND(call) ((int)(call)->args[1] & FUTEX_CMD_MASK)
#define IS_SHARED(call) (!((call)->args[1] & FUTEX_PRIVATE_FLAG))

static uint32_t word_at(long address)
{
    return *(const volatile uint32_t *)address;
}

static bool waits_here(const struct task *task, uint64_t address)
{
    return task->futex == address && task->process == self.local->process;
}

/* Shared memory may lie at another address there. A needless wake-up is allowed. */
static bool may_wait_elsewhere(const struct task *task, uint64_t address)
{
    return task->futex != 0 && task->is_futex_shared && task->process != self.local->process &&
           task->futex % SF_PAGE == address % SF_PAGE;
}

bool futex_is_idle(const struct sf_call *call)
{
    if (COMMAND(call) != FUTEX_WAKE || IS_SHARED(call))
        return false;
    FOR_EACH_TASK (task) {
        if (waits_here(task, (uint64_t)call->args[0]))
            return false;
    }
    return true;
}

/* One whose time-out is earlier has not seen this wake-up, though it may not know yet. */
static bool can_be_woken(const struct task *task, uint32_t bits)
{
    return (task->futex_bits & bits) && task->deadline >= self.task->now;
}

static void wake_task(struct task *task)
{
    task->futex = 0;
    task->is_woken = true;
    task_wake_at(task, self.task->now);
}

/* The last to reach a barrier on the host wakes the others, but need not be the last in virtual
 * time. Then it has to wait for that one too. */
static void await_latest(uint64_t address, uint32_t bits)
{
    FOR_EACH_TASK (task) {
        if (waits_here(task, address) && can_be_woken(task, bits))
            self.task->now = sf_max(self.task->now, task->futex_since);
    }
}

static long wake(uint64_t address, long count, uint32_t bits, bool is_shared)
{
    long woken = 0;
    if (count == INT_MAX)
        await_latest(address, bits);
    FOR_EACH_TASK (task) {
        if (is_shared && may_wait_elsewhere(task, address) && can_be_woken(task, bits)) {
            wake_task(task);
            woken++;
        }
    }
    long here = 0;
    do {
        struct task *first = NULL;
        FOR_EACH_TASK (task) {
            if (waits_here(task, address) && can_be_woken(task, bits) &&
                (!first || task->futex_since < first->futex_since))
                first = task;
        }
        if (!first)
            break;
        wake_task(first);
    } while (++here < count);
    return woken + here < count ? woken + here : count;
}

void futexes_note_exit(void)
{
    const size_t slot = world->departed_count++ % MAX_DEPARTED;
    world->departed[slot].address = self.cleared_at_exit;
    world->departed[slot].tid = self.task->tid;
    if (self.cleared_at_exit)
        (void)wake(self.cleared_at_exit, 1, FUTEX_BITSET_MATCH_ANY, false);

    struct robust_list_head *head = NULL;
    size_t size;
    if (sf_syscall(SYS_get_robust_list, 0, &head, &size) == 0 && head &&
        head->list.next != &head->list)
        tasks_stir(TOPIC_ALL, NOBODY, self.task->now);
}

static bool has_departed(const struct sf_call *call)
{
    for (size_t i = 0; IS_SHARED(call) && i < MAX_DEPARTED; i++) {
        if (world->departed[i].address == (uint64_t)call->args[0] &&
            world->departed[i].tid == (int)call->args[2])
            return true;
    }
    return false;
}

static long look_at_word(struct wait *wait)
{
    const long *const args = wait->call->args;
    if (self.task->is_woken)
        return own_time() >= self.task->deadline ? 0 : NOT_YET;
    /* Only the kernel or the outside changes it and wakes nobody. */
    return self.task->state == TASK_SPEAKING && IS_SHARED(wait->call) &&
                   word_at(args[0]) != (uint32_t)args[2]
               ? 0
               : NOT_YET;
}

static long wait_on(const struct sf_call *call, uint64_t deadline, uint32_t bits)
{
    struct task *const task = self.task;
    const long address = call->args[0];
    (void)word_at(address); /* a fault must not come with the lock held */
    lock();
    const bool is_join = has_departed(call);
    task->futex_bits = bits;
    task->futex_since = task->now;
    task->is_futex_shared = IS_SHARED(call);
    task->deadline = deadline;
    task->futex = (uint64_t)address; /* before the word is read, for futex_is_idle() */
    const bool must_wait = !is_join && word_at(address) == (uint32_t)call->args[2];
    if (!must_wait)
        task->futex = 0;
    world_unlock();
    if (is_join) {
        const struct timespec moment = sf_timespec_of(SF_MS);
        sf_syscall(SYS_futex, address, FUTEX_WAIT, call->args[2], &moment);
        stopwatch_break(&self.watch);
        return 0;
    }
    if (!must_wait)
        return -EAGAIN;

    const long result =
        wait_for(&(struct wait){call, look_at_word, .deadline = deadline, .at_deadline = -ETIMEDOUT,
                                .is_restartable = !call->args[3]});
    lock();
    const bool is_woken = task->is_woken;
    if (is_woken)
        task->now = sf_max(task->now, task->deadline);
    task->futex = 0;
    task->is_woken = false;
    world_unlock();
    return is_woken ? 0 : result;
}

static long try_lock(struct wait *wait)
{
    take_turn();
    const long result = MAKE_CALL(SYS_futex, wait->call->args[0],
                                  FUTEX_TRYLOCK_PI | (wait->call->args[1] & FUTEX_PRIVATE_FLAG));
    return result == -EAGAIN ? NOT_YET : result;
}

static long lock_with_priority(const struct sf_call *call, long clock)
{
    struct wait wait = {call, try_lock, .at_deadline = -ETIMEDOUT, .topics = TOPIC_LOCKS};
    if (!deadline_at(clock, (const struct timespec *)call->args[3], &wait.deadline))
        return -EINVAL;
    const long result = wait_for(&wait);
    return result == -EINTR ? RESTART : result;
}

/* The kernel does its part too: it checks, changes the second word, and wakes those outside. A
 * requeue wakes all instead, and so does the second half of FUTEX_WAKE_OP. */
static long wake_for(const struct sf_call *call)
{
    const long *const args = call->args;
    const int command = COMMAND(call);
    const bool is_plain = command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET;
    const long outside = pass_on(call);
    if (outside < 0)
        return outside;
    lock();
    long woken = wake((uint64_t)args[0], is_plain ? (int)args[2] : INT_MAX - 1,
                      command == FUTEX_WAKE_BITSET ? (uint32_t)args[5] : FUTEX_BITSET_MATCH_ANY,
                      IS_SHARED(call));
    if (command == FUTEX_WAKE_OP)
        woken += wake((uint64_t)args[4], INT_MAX - 1, FUTEX_BITSET_MATCH_ANY, IS_SHARED(call));
    unlock();
    return outside + woken;
}

long call_futex(const struct sf_call *call)
{
    const long *const args = call->args;
    const struct timespec *const time = (const struct timespec *)args[3];
    const long clock = args[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    uint64_t deadline;
    if (args[0] == 0 || args[0] % (long)sizeof(uint32_t) != 0)
        return pass_on(call);
    switch (COMMAND(call)) {
    case FUTEX_WAIT:
        spend(world->costs.call);
        return deadline_after(time, &deadline) ? wait_on(call, deadline, FUTEX_BITSET_MATCH_ANY)
                                               : -EINVAL;
    case FUTEX_WAIT_BITSET:
        spend(world->costs.call);
        return deadline_at(clock, time, &deadline) && (uint32_t)args[5]
                   ? wait_on(call, deadline, (uint32_t)args[5])
                   : -EINVAL;
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
    case FUTEX_WAKE_OP:
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE: return wake_for(call);
    case FUTEX_LOCK_PI: return lock_with_priority(call, CLOCK_REALTIME);
    case LOCK_PI2: return lock_with_priority(call, clock);
    case FUTEX_TRYLOCK_PI:
    case FUTEX_UNLOCK_PI: return call_and_stir(call, TOPIC_LOCKS);
    default:
        NOTE("futex operation %d cannot be followed, and has failed with ENOSYS", COMMAND(call));
        return -ENOSYS;
    }
}
