/* A held write that fails only when it is released, between others that succeed. */
#include "harness.h"

#include <sys/socket.h>

static int ends[2];
static int fd;

void prepare(void)
{
    socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
    fd = creat("data", 0644);
}

void act(int round)
{
    static char too_long[1 << 20];
    printf("before %d: %08x\n", round, state);
    fflush(stdout);
    dprintf(fd, "before %08x\n", state);
    const ssize_t sent = write(ends[0], too_long, sizeof too_long);
    dprintf(fd, "sent %zd, errno %d, at %ld\n", sent, sent < 0 ? errno : 0, lseek(fd, 0, SEEK_CUR));
}
