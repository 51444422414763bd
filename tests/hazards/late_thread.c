/* A thread that starts and ends within the run, and reports an event. */
#include "harness.h"

#include <pthread.h>
#include <specfork.h>

static pthread_t thread;
static pthread_mutex_t gate = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void *work(void *unused)
{
    specfork_event(7777);
    pthread_mutex_lock(&gate);
    dprintf(STDERR_FILENO, "worker saw %08x\n", state);
    return unused;
}

void act(int round)
{
    if (round == 0) {
        pthread_mutex_lock(&gate);
        pthread_create(&thread, NULL, work, NULL);
    } else if (round == 1) {
        const int unlocked = pthread_mutex_unlock(&gate);
        pthread_join(thread, NULL);
        observe("unlocked", unlocked);
    }
}
