#include "native/calls/machine.h"

#include "native/agent/spins.h"
#include "native/agent/turns.h"
#include "native/world/lock.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/resource.h>

#define YIELDS_OF_A_SPIN 2
#define WORD_BITS 64
#define PRIORITY_OF_NICE_0 20

static bool exists(long thread)
{
    return (int)thread == 0 || sf_syscall(SYS_sched_getscheduler, thread) >= 0;
}

long call_sched_getaffinity(const struct sf_call *call)
{
    const size_t size = ((size_t)world->cores + WORD_BITS - 1) / WORD_BITS * sizeof(uint64_t);
    uint8_t *const mask = (uint8_t *)call->args[2];
    if ((unsigned)call->args[1] < size || (unsigned)call->args[1] % sizeof(uint64_t) != 0)
        return -EINVAL;
    if (!mask)
        return -EFAULT;
    if (!exists(call->args[0]))
        return -ESRCH;
    memset(mask, 0, size);
    for (uint32_t core = 0; core < world->cores; core++)
        mask[core / 8] |= (uint8_t)(1U << core % 8);
    return (long)size;
}

long call_sched_setaffinity(const struct sf_call *call)
{
    const uint8_t *const mask = (const uint8_t *)call->args[2];
    uint32_t allowed = 0;
    if (!exists(call->args[0]))
        return -ESRCH;
    for (uint32_t core = 0; mask && core < world->cores && core / 8 < (unsigned)call->args[1];
         core++)
        allowed += mask[core / 8] >> core % 8 & 1;
    if (allowed > 0 && allowed < world->cores)
        NOTE("sched_setaffinity() has had no effect, as any thread may run on any virtual core");
    return allowed > 0 ? 0 : -EINVAL;
}

long call_sched_setscheduler(const struct sf_call *call)
{
    const long result = pass_on(call);
    if (result == 0 && sf_syscall(SYS_sched_getscheduler, call->args[0]) != SCHED_OTHER)
        NOTE("a scheduling class has had no effect, as any thread gets its core by --policy");
    return result;
}

/* It is most likely spinning, so it waits for those behind it. */
long call_sched_yield(const struct sf_call *call)
{
    (void)call;
    spend(world->costs.call);
    if (self.task->short_runs >= YIELDS_OF_A_SPIN)
        spins_note();
    lock();
    self.task->share += world->slice;
    self.task->slice_end = self.task->now;
    self.task->is_close = true;
    world_unlock();
    return 0;
}

int machine_own_core(void)
{
    return task_number(self.task) % (int)world->cores;
}

long call_getcpu(const struct sf_call *call)
{
    const long result = pass_on(call);
    if (result == 0 && call->args[0])
        *(int *)call->args[0] = machine_own_core();
    return result;
}

long call_setpriority(const struct sf_call *call)
{
    const long result = pass_on(call);
    lock();
    FOR_EACH_TASK (task) {
        const long priority = result == 0 && task->state != TASK_FREE && task->tid
                                  ? sf_syscall(SYS_getpriority, PRIO_PROCESS, task->tid)
                                  : 0;
        if (priority > 0)
            task->nice = PRIORITY_OF_NICE_0 - (int)priority;
    }
    world_unlock();
    return result;
}
