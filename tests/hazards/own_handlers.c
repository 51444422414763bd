/* The simulator's SIGCHLD, SIGSYS and SIGALRM handlers get its signals and no others. */
#include "harness.h"

#include <sys/time.h>

static volatile sig_atomic_t counts[NSIG];

static void count(int signal)
{
    counts[signal]++;
}

void prepare(void)
{
    const struct sigaction action = {.sa_handler = count, .sa_flags = SA_RESTART};
    sigaction(SIGCHLD, &action, NULL);
    sigaction(SIGSYS, &action, NULL);
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
}

void act(int round)
{
    struct sigaction action;
    if (round == 0)
        raise(SIGSYS);
    if (round == 1 && sigaction(SIGSYS, NULL, &action) == 0)
        OBSERVE(action.sa_handler == count);
    observe("SIGSYS", counts[SIGSYS]);
    observe("SIGCHLD", counts[SIGCHLD]);
}

void conclude(void)
{
    /* The timer must have survived. */
    for (const sig_atomic_t before = counts[SIGALRM]; counts[SIGALRM] == before;)
        pause();
    act(2);
}
