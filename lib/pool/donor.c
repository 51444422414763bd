#include "pool/donor.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

struct legacy {
    void *thread_pointer;
    _Atomic long id;
};

/* The first malloc() of a thread maps its arena, which a worker could not. The id stays in the
 * thread's record, where mutexes look for their owner's. */
static void *donate(void *argument)
{
    struct legacy *const legacy = argument;
    void *const volatile block = malloc(1);
    free(block);
    legacy->thread_pointer = __builtin_thread_pointer();
    legacy->id = syscall(SYS_set_tid_address, NULL);
    (void)syscall(SYS_exit, 0);
    return NULL;
}

int donor_make(void **thread_pointer)
{
    struct legacy legacy = {NULL, 0};
    pthread_t thread;
    const int error = pthread_create(&thread, NULL, donate, &legacy);
    if (error)
        return -error;
    while (legacy.id == 0 || syscall(SYS_tgkill, getpid(), (long)legacy.id, 0) == 0)
        (void)sched_yield();
    *thread_pointer = legacy.thread_pointer;
    return 0;
}
