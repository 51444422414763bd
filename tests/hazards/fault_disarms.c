/* Faults whose delivery resets the handler, and disables the alternate stack. */
#include "harness.h"

#include <setjmp.h>

static const int signals[] = {SIGILL, SIGTRAP, SIGSEGV};
static sigjmp_buf recovery;

static void on_fault(int signal)
{
    siglongjmp(recovery, signal);
}

void prepare(void)
{
    const struct sigaction once = {.sa_handler = on_fault, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGILL, &once, NULL);
    sigaction(SIGTRAP, &once, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault, .sa_flags = SA_ONSTACK}, NULL);
}

void every_quantum(void)
{
    stack_t stack;
    struct sigaction action;
    sigaltstack(NULL, &stack);
    observe("stack", (long)stack.ss_size);
    for (int i = 0; i < 3; i++)
        OBSERVE(sigaction(signals[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL);
}

void act(int round)
{
    static char alternate[1 << 16];
    const int autodisarm = INT32_MIN;
    if (sigsetjmp(recovery, 1)) {
        if (round == 1)
            sigaltstack(&(stack_t){alternate, autodisarm, sizeof alternate}, NULL);
        return;
    }
    if (round == 0)
        __asm__ volatile("ud2");
    if (round == 1)
        __asm__ volatile("int3");
    __asm__ volatile("hlt");
}
