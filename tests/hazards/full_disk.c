/* A device that is always full, and a file that reaches its size limit. */
#include "harness.h"

#include <sys/resource.h>

static int full;
static int fd;
static volatile sig_atomic_t signals;

static void count(int signal)
{
    signals += signal;
}

void prepare(void)
{
    const struct rlimit limit = {50000, 50000};
    setrlimit(RLIMIT_FSIZE, &limit);
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = count}, NULL);
    full = open("/dev/full", O_WRONLY);
    fd = creat("data", 0644);
}

void act(int round)
{
    static char block[30000];
    memset(block, (int)state, sizeof block);
    OBSERVE(write(fd, block, sizeof block));
    observe("signals", signals);
    if (round == 0)
        OBSERVE(write(full, block, 1));
}
