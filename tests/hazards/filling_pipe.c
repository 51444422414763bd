/* A pipe of its own that does not block, and fills up: what fits steers the simulation. */
#include "harness.h"

static int ends[2];
static char bytes[1 << 16];

void prepare(void)
{
    OBSERVE(pipe2(ends, O_NONBLOCK));
}

void act(int round)
{
    for (int i = 0; i < 12; i++)
        OBSERVE(write(ends[1], bytes, 3000 + state % 1000));
    if (round == 1)
        OBSERVE(read(ends[0], bytes, sizeof bytes));
}
