/* A crash, an abort and an exit that only running past an interrupt causes. */
#include "harness.h"

#include <sys/resource.h>

void prepare(void)
{
    struct rlimit limit;
    getrlimit(RLIMIT_CORE, &limit);
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_CORE, &limit);
}

void act(int round)
{
    if (!is_on_wrong_path())
        return;
    puts("never seen");
    fflush(stdout);
    if (round == 0)
        __builtin_trap();
    if (round == 1)
        abort();
    exit(3);
}
