/* A real crash is seen once, with its status, after the output that came before it. */
#include "harness.h"

#include <sys/resource.h>

static int quanta;

void prepare(void)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setvbuf(stdout, NULL, _IOLBF, 0);
}

void act(int round)
{
    observe("round", round);
}

void every_quantum(void)
{
    observe("quantum", ++quanta);
    if (quanta == 78)
        __builtin_trap();
}
