/* Output from a coroutine with a small stack and a signal mask of its own. */
#include "harness.h"

#include <ucontext.h>

static ucontext_t scheduler;
static ucontext_t coroutine;

static void body(void)
{
    for (;;) {
        state += (unsigned)write(STDERR_FILENO, state & 256 ? "+" : "-", 1);
        swapcontext(&coroutine, &scheduler);
    }
}

void prepare(void)
{
    static char stack[16384];
    getcontext(&coroutine);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    sigfillset(&coroutine.uc_sigmask);
    makecontext(&coroutine, body, 0);
}

void every_quantum(void)
{
    swapcontext(&scheduler, &coroutine);
}

void act(int round)
{
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGRTMIN + round);
    sigprocmask(SIG_BLOCK, &mask, NULL);
    sigprocmask(SIG_BLOCK, NULL, &mask);
    observe_bytes("mask", &mask, 8);
}
