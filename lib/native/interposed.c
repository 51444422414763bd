/* The functions of the C library that make no system call where we need one. */
#include "native/agent/turns.h"
#include "native/calls/locks.h"
#include "native/calls/machine.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/sysinfo.h>
#include <threads.h>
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

#define TAKES_WITH(name, parameters, arguments, is_exclusive)                                      \
    EXPORTED int name parameters                                                                   \
    {                                                                                              \
        lock_before_taking(object);                                                                \
        const int result = NEXT(name) arguments; /* NOLINT(bugprone-macro-parentheses) */          \
        if (result == 0 && (is_exclusive))                                                         \
            lock_after_taking(object);                                                             \
        return result;                                                                             \
    }
#define TAKES(name, type, is_exclusive) TAKES_WITH(name, (type object), (object), is_exclusive)
#define TAKES_UNTIL(name, type, is_exclusive)                                                      \
    TAKES_WITH(name, (type object, const struct timespec *time), (object, time), is_exclusive)
#define TAKES_BY_CLOCK(name, type, is_exclusive)                                                   \
    TAKES_WITH(name, (type object, clockid_t clock, const struct timespec *time),                  \
               (object, clock, time), is_exclusive)

#define GIVES(name, type)                                                                          \
    EXPORTED int name(type object)                                                                 \
    {                                                                                              \
        lock_before_giving(object);                                                                \
        return NEXT(name)(object);                                                                 \
    }

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
TAKES(pthread_mutex_lock, pthread_mutex_t *, true)
TAKES(pthread_mutex_trylock, pthread_mutex_t *, true)
TAKES_UNTIL(pthread_mutex_timedlock, pthread_mutex_t *, true)
TAKES_BY_CLOCK(pthread_mutex_clocklock, pthread_mutex_t *, true)
GIVES(pthread_mutex_unlock, pthread_mutex_t *)
TAKES(pthread_rwlock_rdlock, pthread_rwlock_t *, false)
TAKES(pthread_rwlock_wrlock, pthread_rwlock_t *, true)
TAKES(pthread_rwlock_tryrdlock, pthread_rwlock_t *, false)
TAKES(pthread_rwlock_trywrlock, pthread_rwlock_t *, true)
TAKES_UNTIL(pthread_rwlock_timedrdlock, pthread_rwlock_t *, false)
TAKES_UNTIL(pthread_rwlock_timedwrlock, pthread_rwlock_t *, true)
TAKES_BY_CLOCK(pthread_rwlock_clockrdlock, pthread_rwlock_t *, false)
TAKES_BY_CLOCK(pthread_rwlock_clockwrlock, pthread_rwlock_t *, true)
GIVES(pthread_rwlock_unlock, pthread_rwlock_t *)
TAKES(pthread_spin_lock, pthread_spinlock_t *, true)
TAKES(pthread_spin_trylock, pthread_spinlock_t *, true)
GIVES(pthread_spin_unlock, pthread_spinlock_t *)
TAKES(sem_wait, sem_t *, false)
TAKES(sem_trywait, sem_t *, false)
TAKES_UNTIL(sem_timedwait, sem_t *, false)
TAKES_BY_CLOCK(sem_clockwait, sem_t *, false)
GIVES(sem_post, sem_t *)
TAKES(mtx_lock, mtx_t *, true)
TAKES(mtx_trylock, mtx_t *, true)
TAKES_UNTIL(mtx_timedlock, mtx_t *, true)
GIVES(mtx_unlock, mtx_t *)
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
