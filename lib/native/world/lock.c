#include "native/world/lock.h"

#include "base/compiler.h"

#include <errno.h>
#include <linux/futex.h>
#include <poll.h>

#define CONTENDED (UINT32_C(1) << 31)
#define SPINS 400
#define PATIENCE (20 * SF_MS)
#define MAX_ERRANDS 16

struct errand {
    _Atomic uint32_t *word; /* to wake, or NULL for a poke */
    struct task *task;
    int pid;
    int tid;
};

static SF_THREAD struct errand errands[MAX_ERRANDS];
static SF_THREAD size_t errand_count;

/* Also true of a process that nobody has waited for yet. */
static bool has_died(int pid)
{
    const long fd = sf_syscall(SYS_pidfd_open, pid, 0);
    const bool is_dead = fd == -ESRCH || (fd >= 0 && sf_poll((int)fd, POLLIN, 0));
    if (fd >= 0)
        sf_close((int)fd);
    return is_dead;
}

void require_supervisor(void)
{
    if (has_died(world->supervisor))
        sf_syscall(SYS_kill, sf_syscall(SYS_getpid), SIGKILL);
}

bool is_supervisor(void)
{
    return sf_syscall(SYS_getpid) == world->supervisor;
}

static bool try_lock(uint32_t expected, uint32_t holder)
{
    return atomic_compare_exchange_strong(&world->lock, &expected, holder);
}

void world_lock(int pid)
{
    for (int i = 0; i < SPINS; i++) {
        if (world->lock == 0 && try_lock(0, (uint32_t)pid))
            return;
        __builtin_ia32_pause();
    }
    const uint32_t holder = (uint32_t)pid | CONTENDED;
    while (!try_lock(0, holder)) {
        const uint32_t seen = world->lock;
        const struct timespec patience = sf_timespec_of(PATIENCE);
        if (seen != 0 && try_lock(seen, seen | CONTENDED) &&
            sf_syscall(SYS_futex, &world->lock, FUTEX_WAIT, seen | CONTENDED, &patience) ==
                -ETIMEDOUT &&
            has_died((int)(seen & ~CONTENDED)) && try_lock(seen | CONTENDED, holder))
            return;
    }
}

static void run_errand(const struct errand *errand)
{
    if (errand->word) {
        sf_syscall(SYS_futex, errand->word, FUTEX_WAKE, 1);
        return;
    }
    siginfo_t info = {.si_signo = TICK_SIGNAL, .si_code = SI_QUEUE};
    info.si_int = TICK_MARK;
    if (sf_syscall(SYS_rt_tgsigqueueinfo, errand->pid, errand->tid, TICK_SIGNAL, &info) != -EPERM ||
        is_supervisor())
        return;
    errand->task->is_owed_a_poke = true;
    world->bell++;
    sf_syscall(SYS_futex, &world->bell, FUTEX_WAKE, 1);
}

void world_unlock(void)
{
    if (atomic_exchange(&world->lock, 0) & CONTENDED)
        sf_syscall(SYS_futex, &world->lock, FUTEX_WAKE, 1);
    for (size_t i = 0; i < errand_count; i++)
        run_errand(&errands[i]);
    errand_count = 0;
}

static void add_errand(struct errand errand)
{
    if (errand_count < MAX_ERRANDS)
        errands[errand_count++] = errand;
    else
        run_errand(&errand);
}

void task_set_state(struct task *task, enum task_state state)
{
    task->state = state;
    if (state != TASK_RUNNING && state != TASK_SPEAKING)
        return;
    if (task->is_polling)
        task_poke(task);
    else if (task->is_parked)
        add_errand((struct errand){.word = &task->state});
    task->is_parked = task->is_polling = false;
}

void task_poke(struct task *task)
{
    add_errand((struct errand){NULL, task, task_pid(task), task->tid});
}

void ring_supervisor(void)
{
    world->bell++;
    add_errand((struct errand){.word = &world->bell});
}
