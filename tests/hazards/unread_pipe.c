/* A pipe that does not block, and that nobody reads until it has overflowed. */
#include "harness.h"

static int ends[2];

void prepare(void)
{
    OBSERVE(pipe2(ends, O_NONBLOCK));
    OBSERVE(fcntl(ends[1], F_SETPIPE_SZ, 8192));
}

void every_quantum(void)
{
    static char line[500];
    memset(line, (int)state, sizeof line);
    OBSERVE(write(ends[1], line, sizeof line));
}

void act(int round)
{
    char bytes[8192];
    if (round == 1)
        observe_bytes("read", bytes, read(ends[0], bytes, sizeof bytes));
}
