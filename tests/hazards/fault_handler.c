/* A handler for SIGSEGV that the simulator depends on, with all signals blocked in it. */
#include "harness.h"

static char *page;
static volatile sig_atomic_t faults;

static void unprotect(int signal)
{
    faults += signal;
    mprotect(page, 4096, PROT_READ | PROT_WRITE);
}

void prepare(void)
{
    struct sigaction action = {.sa_handler = unprotect};
    sigfillset(&action.sa_mask);
    sigaction(SIGSEGV, &action, NULL);
    page = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void every_quantum(void)
{
    *(volatile char *)page = (char)state;
    mprotect(page, 4096, PROT_READ);
}

void act(int round)
{
    observe("faults", faults + round + *page);
}
