/* The functions of the C library that make no system call where we need one. */
#include "native/agent/turns.h"
#include "native/calls/machine.h"
#include "native/world/schedule.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))

/* Looked up at the first call, as other libraries may begin before this one. */
#define NEXT(name)                                                                                 \
    __extension__({                                                                                \
        static __typeof__(name) *next;                                                             \
        if (SF_UNLIKELY(!next))                                                                    \
            next = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);                                    \
        next;                                                                                      \
    })

/* A free lock is taken without the kernel, so a thread that leads would take it too early. */
static void keep_order(uint64_t allowance)
{
    if (self.free_cycles == SF_NEVER || !self.traps_calls)
        return;
    self.owed += world->costs.look;
    const uint64_t cycles = cycles_now();
    if (cycles > self.free_cycles && cycles_to_ns(cycles - self.free_cycles) >= allowance)
        (void)specfork_request((enum specfork_request)REQUEST_ORDER, 0, 0);
}

/* A thread that is paused with a lock would hold up all others, so a short section may end. */
#define TAKES 0
#define GIVES SLACK
#define ORDERED(name, type, allowance)                                                             \
    EXPORTED int name(type object)                                                                 \
    {                                                                                              \
        keep_order(allowance);                                                                     \
        return NEXT(name)(object);                                                                 \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ORDERED(pthread_mutex_lock, pthread_mutex_t *, TAKES)
ORDERED(pthread_mutex_trylock, pthread_mutex_t *, TAKES)
ORDERED(pthread_mutex_unlock, pthread_mutex_t *, GIVES)
ORDERED(pthread_rwlock_rdlock, pthread_rwlock_t *, TAKES)
ORDERED(pthread_rwlock_wrlock, pthread_rwlock_t *, TAKES)
ORDERED(pthread_rwlock_tryrdlock, pthread_rwlock_t *, TAKES)
ORDERED(pthread_rwlock_trywrlock, pthread_rwlock_t *, TAKES)
ORDERED(pthread_rwlock_unlock, pthread_rwlock_t *, GIVES)
ORDERED(pthread_spin_lock, pthread_spinlock_t *, TAKES)
ORDERED(pthread_spin_trylock, pthread_spinlock_t *, TAKES)
ORDERED(pthread_spin_unlock, pthread_spinlock_t *, GIVES)
ORDERED(sem_wait, sem_t *, TAKES)
ORDERED(sem_trywait, sem_t *, TAKES)
ORDERED(sem_post, sem_t *, TAKES)
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

EXPORTED int get_nprocs(void)
{
    return self.task ? (int)world->cores : NEXT(get_nprocs)();
}

EXPORTED int get_nprocs_conf(void)
{
    return self.task ? (int)world->cores : NEXT(get_nprocs_conf)();
}

EXPORTED long sysconf(int name)
{
    if (self.task && (name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF))
        return world->cores;
    return NEXT(sysconf)(name);
}

/* Programs index arrays by it that they have sized by the others. */
EXPORTED int sched_getcpu(void)
{
    return self.task ? machine_own_core() : NEXT(sched_getcpu)();
}
