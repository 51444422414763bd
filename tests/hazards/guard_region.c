/* Guard regions (Linux 6.13) in writable memory, which only the simulator may run into. */
#include "harness.h"

#include <setjmp.h>

enum {
    PAGE = 4096,
    PAGES = 8,
    GUARD_INSTALL = 102,
    GUARD_REMOVE = 103
};

static char *memory;
static sigjmp_buf recovery;

static void on_fault(int signal)
{
    siglongjmp(recovery, signal);
}

void prepare(void)
{
    memory = mmap(NULL, (size_t)PAGES * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
                  -1, 0);
    madvise(memory, PAGE, GUARD_INSTALL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL);
}

void every_quantum(void)
{
    if (sigsetjmp(recovery, 1))
        observe("fault", 1);
    else
        observe("count", ++memory[(size_t)(state >> 8) % PAGES * PAGE]);
}

void act(int round)
{
    OBSERVE(madvise(memory + PAGE, (size_t)2 * PAGE, round == 1 ? GUARD_REMOVE : GUARD_INSTALL));
}
