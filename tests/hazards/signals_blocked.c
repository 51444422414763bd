/* All signals blocked, with one waiting that is let in later. */
#include "harness.h"

static volatile sig_atomic_t received;

static void count(int signal)
{
    received += signal;
}

void prepare(void)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = count}, NULL);
    raise(SIGUSR1);
}

void act(int round)
{
    sigset_t mask;
    sigemptyset(&mask);
    if (round == 1)
        sigaddset(&mask, SIGUSR1);
    sigprocmask(SIG_UNBLOCK, &mask, NULL);
    sigprocmask(SIG_BLOCK, NULL, &mask);
    OBSERVE(sigismember(&mask, SIGSYS));
    observe("received", received);
    fflush(stdout);
}
