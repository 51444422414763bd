/* Guest memory that asks not to be inherited, and still is not by the simulator's children. */
#include "harness.h"

static unsigned *absent;
static unsigned *wiped;

static unsigned *guest_memory(int advice)
{
    unsigned *const memory =
        mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise(memory, 8192, advice);
    memory[0] = 12345;
    return memory;
}

void prepare(void)
{
    absent = guest_memory(MADV_DONTFORK);
    wiped = guest_memory(MADV_WIPEONFORK);
}

void every_quantum(void)
{
    absent[0] += state;
    wiped[0] += state;
}

void act(int round)
{
    observe("memory", absent[0] + wiped[0]);
    if (round == 1)
        wiped = guest_memory(MADV_WIPEONFORK);
}

void conclude(void)
{
    if (fork() == 0)
        _exit((wiped[0] == 0) + 2 * (msync(absent, 8192, 0) != 0));
    int status;
    wait(&status);
    observe("child", status);
}
