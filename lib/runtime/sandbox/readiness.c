#include "runtime/sandbox/readiness.h"

#include "base/units.h"
#include "host/local.h"
#include "runtime/sandbox/state.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define LOOK_INTERVAL (1 * SF_MS)
#define ALL_EVENTS                                                                                 \
    (POLLIN | POLLPRI | POLLOUT | POLLRDNORM | POLLRDBAND | POLLWRNORM | POLLWRBAND | POLLRDHUP)

struct sf_readiness_table *sf_readiness_table;

struct sf_readiness *sf_readiness_find(int fd)
{
    const size_t count = sf_readiness_table->count;
    for (size_t i = 0; i < count; i++) {
        if (sf_readiness_table->entries[i].fd == fd)
            return &sf_readiness_table->entries[i];
    }
    return NULL;
}

static long count_waiting(int fd)
{
    int count = 0;
    if (sf_syscall(SYS_lseek, fd, 0, SEEK_CUR) >= 0)
        return SF_REFUSED; /* a file's count follows its offset */
    const long result = sf_syscall(SYS_ioctl, fd, FIONREAD, &count);
    return result < 0 ? result : count;
}

/* A named pipe that has never had a writer is at its end, and poll() does not show it. */
static long peek_at_pipe(int fd)
{
    int ends[2] = {-1, -1};
    if (sf_syscall(SYS_pipe2, ends, O_CLOEXEC) != 0)
        return SF_REFUSED;
    const long result = sf_syscall(SYS_tee, fd, ends[1], 1, SPLICE_F_NONBLOCK);
    sf_close(ends[0]);
    sf_close(ends[1]);
    return result == 0 || result == -EAGAIN ? result : SF_REFUSED;
}

/* An empty datagram would give 0 as well. */
static long peek_at_socket(int fd, short events)
{
    char byte;
    const long result = sf_syscall(SYS_recvfrom, fd, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    return result < 0 || (result == 0 && (events & POLLRDHUP)) ? result : SF_REFUSED;
}

static long read_of_terminal(int fd, short events, const struct termios *settings)
{
    unsigned number;
    const bool is_master = sf_syscall(SYS_ioctl, fd, TIOCGPTN, &number) == 0;
    if (events & POLLIN)
        return SF_REFUSED;
    if (events & POLLHUP)
        return is_master ? -EIO : SF_REFUSED;
    const bool never_waits = !is_master && !(settings->c_lflag & ICANON) &&
                             settings->c_cc[VMIN] == 0 && settings->c_cc[VTIME] == 0;
    return never_waits ? 0 : -EAGAIN;
}

static long find_empty_read(const struct sf_readiness *readiness)
{
    const int fd = readiness->fd;
    struct stat status = {0};
    struct termios settings = {0};
    if ((readiness->events & (POLLERR | POLLNVAL)) || readiness->waiting > 0 ||
        (sf_syscall(SYS_fcntl, fd, F_GETFL) & O_ACCMODE) == O_WRONLY ||
        sf_syscall(SYS_fstat, fd, &status) != 0)
        return SF_REFUSED;
    if (S_ISFIFO(status.st_mode))
        return peek_at_pipe(fd);
    if (S_ISSOCK(status.st_mode))
        return peek_at_socket(fd, readiness->events);
    if (sf_syscall(SYS_ioctl, fd, TCGETS, &settings) == 0)
        return read_of_terminal(fd, readiness->events, &settings);
    return readiness->events & (POLLIN | POLLHUP) ? SF_REFUSED : -EAGAIN;
}

struct sf_readiness *sf_readiness_add(int fd)
{
    const size_t count = sf_readiness_table->count;
    if (count == SF_MAX_POLLED)
        return NULL;
    struct sf_readiness *const readiness = &sf_readiness_table->entries[count];
    *readiness = (struct sf_readiness){.fd = fd, .asked = POLLERR | POLLHUP};
    readiness->events = (short)sf_poll(fd, ALL_EVENTS, 0);
    readiness->waiting = count_waiting(fd);
    readiness->empty_read = find_empty_read(readiness);
    int listens = 0;
    socklen_t size = sizeof listens;
    readiness->is_socket =
        sf_syscall(SYS_getsockopt, fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) == 0;
    readiness->listens = listens;
    sf_readiness_table->count = count + 1;
    return readiness;
}

bool sf_readiness_still_holds(const struct sf_readiness *readiness)
{
    const int fd = readiness->fd;
    if ((sf_poll(fd, ALL_EVENTS, 0) ^ readiness->events) & readiness->asked)
        return false;
    return !(readiness->asked & POLLIN) || readiness->waiting < 0 ||
           count_waiting(fd) == readiness->waiting;
}

bool sf_readiness_has_changed(void)
{
    static SF_LOCAL uint64_t looked_at;
    const uint64_t time = sf_clock_ns();
    if (time - looked_at < LOOK_INTERVAL)
        return false;
    looked_at = time;
    const size_t count = sf_readiness_table->count;
    for (size_t i = 0; i < count; i++) {
        if (!sf_readiness_still_holds(&sf_readiness_table->entries[i]))
            return true;
    }
    return false;
}
