/* write, writev, pwrite and a raw system call, through two descriptors with one offset. */
#include "harness.h"

#include <sys/syscall.h>
#include <sys/uio.h>

static int fd;
static int twin;
static int appending;

void prepare(void)
{
    fd = creat("data", 0644);
    twin = dup(fd);
    appending = open("log", O_WRONLY | O_CREAT | O_APPEND, 0644);
}

void act(int round)
{
    const struct iovec pieces[] = {{&state, sizeof state}, {NULL, 0}, {&round, sizeof round}};
    OBSERVE(write(fd, &state, sizeof state));
    OBSERVE(writev(twin, pieces, 3));
    OBSERVE(pwrite(fd, &state, 2, 100 + round));
    OBSERVE(syscall(SYS_write, twin, &state, sizeof state));
    OBSERVE(write(appending, &state, sizeof state));
    OBSERVE(lseek(fd, 0, SEEK_CUR));
}
