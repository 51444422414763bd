/* System calls with a bad pointer fail with EFAULT, and the simulator's fault handler stays out. */
#include "harness.h"

#include <sys/syscall.h>
#include <sys/uio.h>

static char *bad;
static int fd;

static void on_fault(int signal)
{
    observe("fault", signal);
    mprotect(bad, 4096, PROT_READ | PROT_WRITE);
}

void prepare(void)
{
    char *const pages = mmap(NULL, 8192, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    bad = pages + 4096;
    mprotect(bad, 4096, PROT_NONE);
    fd = creat("data", 0644);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL);
}

/* So many that the C library's function gets patched. */
void every_quantum(void)
{
    OBSERVE(write(fd, &state, sizeof state));
}

void act(int round)
{
    if (round == 0) {
        OBSERVE(write(fd, bad, 16));
    } else if (round == 1) {
        OBSERVE(pwrite(fd, bad - 4096, 4100, 8192));
        OBSERVE(writev(fd, (struct iovec *)bad, 1));
    } else {
        OBSERVE(syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, bad, 8));
    }
}
