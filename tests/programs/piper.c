/* piper [blocked]: simulates with a pipe to cat open until SIGTERM comes, then waits for cat.
 * With `blocked`, the signal is let in only for a moment in each quantum. */
#include <signal.h>
#include <specfork.h>
#include <stdio.h>

enum {
    QUANTUM = 10
};

static volatile sig_atomic_t terminated;

static void on_terminate(int signal)
{
    terminated = signal;
}

int main(int argc, char **argv)
{
    (void)argv;
    sigset_t blocked;
    sigemptyset(&blocked);
    if (argc > 1)
        sigaddset(&blocked, SIGTERM);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_terminate}, NULL);
    FILE *const trace = popen("cat", "w");
    if (specfork_start(NULL) != 0)
        return 2;
    for (uint64_t now = 0; !terminated && now < UINT64_C(100000000000);) {
        sigprocmask(SIG_BLOCK, &blocked, NULL);
        now += specfork_quantum(now, QUANTUM);
        sigprocmask(SIG_UNBLOCK, &blocked, NULL);
    }
    fputs("closed\n", trace);
    return pclose(trace);
}
