/* Threads that sleep in a semaphore, in poll() and in read(), with their buffers beside data that
 * keeps changing. Unless CALM is set, the last act wakes each, and waits for its reply. */
#include "harness.h"
#include "support/threads.h"

#include <poll.h>
#include <pthread.h>
#include <semaphore.h>

static struct {
    unsigned before;
    unsigned message;
    struct pollfd polled;
    unsigned after;
} data;
static sem_t job;
static sem_t done;
static int messages[2];
static int bell[2];

static void *await_job(void *unused)
{
    for (;; sem_post(&done)) {
        sem_wait(&job);
        data.after += data.before;
    }
    return unused;
}

static void *await_message(void *unused)
{
    while (read(messages[0], &data.message, sizeof data.message) > 0)
        sem_post(&done);
    return unused;
}

static void *await_bell(void *unused)
{
    data.polled = (struct pollfd){bell[0], POLLIN, 0};
    poll(&data.polled, 1, -1);
    sem_post(&done);
    return unused;
}

void prepare(void)
{
    void *(*const bodies[])(void *) = {await_job, await_message, await_bell};
    OBSERVE(pipe(messages) + pipe(bell) + sem_init(&job, 0, 0) + sem_init(&done, 0, 0));
    for (int i = 0; i < 3; i++)
        pthread_create(&(pthread_t){0}, NULL, bodies[i], NULL);
    await_sleep_of_threads();
}

void every_quantum(void)
{
    observe("data", (data.before += state) ^ (data.after ^= state));
}

void act(int round)
{
    if (round < 2 || getenv("CALM"))
        return;
    OBSERVE(sem_post(&job) + sem_wait(&done));
    OBSERVE(write(messages[1], &state, sizeof state) + sem_wait(&done));
    OBSERVE(write(bell[1], "", 1) + sem_wait(&done));
    observe_bytes("replies", &data, sizeof data);
}
