/* Writing to a pipe without a reader: first EPIPE, then death by SIGPIPE. */
#include "harness.h"

static int ends[2];

void prepare(void)
{
    OBSERVE(pipe(ends));
    signal(SIGPIPE, SIG_IGN);
}

void act(int round)
{
    if (round == 1)
        close(ends[0]);
    OBSERVE(write(ends[1], &state, sizeof state));
}

void conclude(void)
{
    fflush(stdout);
    signal(SIGPIPE, SIG_DFL);
    act(3);
}
