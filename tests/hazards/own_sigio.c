/* Each write to a pipe of its own gives the simulator a SIGIO. */
#include "harness.h"

static int ends[2];
static volatile sig_atomic_t signals;

static void count(int signal)
{
    signals += signal == SIGIO;
}

void prepare(void)
{
    OBSERVE(pipe(ends));
    sigaction(SIGIO, &(struct sigaction){.sa_handler = count}, NULL);
    fcntl(ends[0], F_SETOWN, getpid());
    fcntl(ends[0], F_SETFL, O_ASYNC);
}

void act(int round)
{
    for (int i = 0; i <= round; i++)
        OBSERVE(write(ends[1], &state, sizeof state));
}

void conclude(void)
{
    fflush(stdout);
    observe("signals", signals);
}
