/* More output in one quantum than can be held. */
#include "harness.h"

static int fd;

void prepare(void)
{
    fd = creat("data", 0644);
}

void act(int round)
{
    static char block[1 << 20];
    memset(block, (int)state, sizeof block);
    for (int i = 0; i < (round == 1 ? 9 : 1); i++)
        OBSERVE(write(fd, block, sizeof block));
}
