/* Helper threads that only wait, one started before the run and one in it. */
#include "harness.h"

#include <pthread.h>

static int uart[2];

static void *receive(void *unused)
{
    char byte;
    while (read(uart[0], &byte, 1) == 1)
        continue;
    return unused;
}

static void start_receiver(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, receive, NULL);
}

void prepare(void)
{
    OBSERVE(pipe(uart));
    start_receiver();
    pthread_atfork(NULL, NULL, start_receiver);
}

void every_quantum(void)
{
    free(malloc(state % 5000 + 1));
    dprintf(uart[1], "x");
}

void act(int round)
{
    if (round == 1)
        start_receiver();
    OBSERVE(waitpid(-1, NULL, WNOHANG));
}
