/* The PID stays the same, and exit handlers and destructors run once. */
#include "harness.h"

static pid_t pid;
static pid_t parent;

static void append_line(void)
{
    const int fd = open("exits", O_WRONLY | O_CREAT | O_APPEND, 0644);
    dprintf(fd, "exit with %08x\n", state);
    close(fd);
}

__attribute__((destructor)) static void destroy(void)
{
    append_line();
}

void prepare(void)
{
    pid = getpid();
    parent = getppid();
    atexit(append_line);
}

void every_quantum(void)
{
    OBSERVE(getpid() == pid && gettid() == pid && getppid() == parent);
}

void act(int round)
{
    OBSERVE(round + atexit(append_line));
}

void conclude(void)
{
    exit(42);
}
