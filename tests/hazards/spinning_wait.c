/* A worker that sleeps until it is needed. The simulator then spins for its answer. */
#include "harness.h"

#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>

static sem_t posted;
static atomic_bool is_done;

static void *work(void *unused)
{
    while (sem_wait(&posted) == 0) {
        state = state * 7 + 1;
        is_done = true;
    }
    return unused;
}

static void start_worker(void)
{
    pthread_t thread;
    sem_init(&posted, 0, 0);
    pthread_create(&thread, NULL, work, NULL);
}

void prepare(void)
{
    start_worker();
    pthread_atfork(NULL, NULL, start_worker);
}

void act(int round)
{
    is_done = false;
    sem_post(&posted);
    while (!is_done)
        sched_yield();
    observe("round", round);
}
