/* A worker that the simulator waits for in every quantum, rebuilt by pthread_atfork. */
#include "harness.h"

#include <pthread.h>
#include <semaphore.h>

static sem_t posted;
static sem_t done;

static void *work(void *unused)
{
    while (sem_wait(&posted) == 0) {
        state = state * 7 + 1;
        dprintf(STDERR_FILENO, "%08x\n", state);
        sem_post(&done);
    }
    return unused;
}

static void build_pool(void)
{
    pthread_t thread;
    sem_init(&posted, 0, 0);
    sem_init(&done, 0, 0);
    pthread_create(&thread, NULL, work, NULL);
}

void prepare(void)
{
    build_pool();
    pthread_atfork(NULL, NULL, build_pool);
}

void every_quantum(void)
{
    sem_post(&posted);
    sem_wait(&done);
}

void act(int round)
{
    every_quantum();
    observe("round", round);
}
