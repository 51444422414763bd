/* A low RLIMIT_NOFILE, all of which the simulator uses for a while. */
#include "harness.h"

#include <sys/resource.h>

void prepare(void)
{
    const struct rlimit limit = {8, 8};
    closefrom(3);
    close(creat("data", 0644));
    setrlimit(RLIMIT_NOFILE, &limit);
}

static int quanta_without;

void every_quantum(void)
{
    if (quanta_without > 0 && --quanta_without == 0)
        closefrom(3);
}

void act(int round)
{
    int opened = 0;
    while (open("data", O_RDONLY) >= 0)
        opened++;
    observe("opened", opened);
    quanta_without = 1 + round;
}
