#include "host/room.h"

#include "base/compiler.h"
#include "base/ticks.h"
#include "host/linux.h"
#include "host/local.h"
#include "host/proc.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

static uint64_t count_of(int fd, unsigned long request)
{
    int count = 0;
    sf_syscall(SYS_ioctl, fd, request, &count);
    return (uint64_t)count;
}

static int option_of(int fd, int name)
{
    int value = 0;
    socklen_t size = sizeof value;
    sf_syscall(SYS_getsockopt, fd, SOL_SOCKET, name, &value, &size);
    return value;
}

/* Small writes may leave each of its pages half empty. */
uint64_t sf_room_in_pipe(int fd)
{
    const uint64_t used = count_of(fd, FIONREAD);
    const long size = sf_syscall(SYS_fcntl, fd, F_GETPIPE_SZ);
    const uint64_t room = sf_sub(size > 0 ? (uint64_t)size : 0, 2 * (used + SF_PAGE)) / 2;
    return sf_max(room, used == 0 ? SF_PAGE : 0);
}

bool sf_socket_has_datagrams(int fd)
{
    return option_of(fd, SO_TYPE) != SOCK_STREAM;
}

/* A datagram on a network may bring an error for the next one. */
uint64_t sf_room_in_socket(int fd)
{
    if (sf_socket_has_datagrams(fd) && option_of(fd, SO_DOMAIN) != AF_UNIX)
        return 0;
    return sf_sub((uint64_t)option_of(fd, SO_SNDBUF) / 2, count_of(fd, TIOCOUTQ));
}

bool sf_socket_is_full(int fd)
{
    return !sf_poll(fd, POLLOUT, 0) && option_of(fd, SO_DOMAIN) == AF_UNIX &&
           !sf_socket_has_datagrams(fd) &&
           count_of(fd, TIOCOUTQ) >= (uint64_t)option_of(fd, SO_SNDBUF);
}

/* Each splice into a pipe of one page moves one page of a duplicate. Returns 0 if it cannot tell.
 */
static uint64_t bytes_in_last_page(int fd, uint64_t used)
{
    static SF_LOCAL char discarded[SF_PAGE];
    int twin[2] = {-1, -1};
    int small[2] = {-1, -1};
    const int reader = (int)sf_syscall(SYS_open, sf_alias_of(fd).text, O_RDONLY | O_NONBLOCK);
    sf_syscall(SYS_pipe2, twin, O_NONBLOCK);
    sf_syscall(SYS_pipe2, small, O_NONBLOCK);
    sf_syscall(SYS_fcntl, twin[1], F_SETPIPE_SZ, sf_syscall(SYS_fcntl, fd, F_GETPIPE_SZ));
    uint64_t last = 0;
    if (sf_syscall(SYS_fcntl, small[1], F_SETPIPE_SZ, SF_PAGE) == SF_PAGE &&
        sf_syscall(SYS_tee, reader, twin[1], used, SPLICE_F_NONBLOCK) == (long)used) {
        while (sf_syscall(SYS_splice, twin[0], NULL, small[1], NULL, SF_PAGE, SPLICE_F_NONBLOCK) >
               0)
            last = (uint64_t)sf_syscall(SYS_read, small[0], discarded, SF_PAGE);
    }
    const int opened[] = {reader, twin[0], twin[1], small[0], small[1]};
    for (size_t i = 0; i < SF_COUNT(opened); i++)
        sf_close(opened[i]);
    return last;
}

/* With all its pages in use, it still takes the odd bytes of a write that fit into the last. */
bool sf_pipe_is_full(int fd, uint64_t length)
{
    static SF_LOCAL struct {
        int fd;
        uint64_t used;
        uint64_t in_last_page;
    } known;
    if (sf_poll(fd, POLLOUT, 0))
        return false;
    const uint64_t used = count_of(fd, FIONREAD);
    if (known.fd != fd || known.used != used)
        known = (__typeof__(known)){fd, used, bytes_in_last_page(fd, used)};
    return length % SF_PAGE == 0 || known.in_last_page + length % SF_PAGE > SF_PAGE;
}
