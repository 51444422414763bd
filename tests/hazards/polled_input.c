/* Every way to look for input that is not there, has ended, or is left waiting. Each act then sends
 * the simulator some of its own, which the very next look has to find. */
#include "harness.h"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <termios.h>

static int quiet[2], ended[2], waiting[2], sockets[2], terminal[2];
static int unopened, listener, epoll, blocking[2];

static void open_terminal(void)
{
    struct termios settings;
    terminal[1] = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    unlockpt(terminal[1]);
    terminal[0] = open(ptsname(terminal[1]), O_RDWR | O_NOCTTY);
    tcgetattr(terminal[0], &settings);
    cfmakeraw(&settings);
    settings.c_cc[VMIN] = 0;
    tcsetattr(terminal[0], TCSANOW, &settings);
}

void prepare(void)
{
    OBSERVE(pipe2(quiet, O_NONBLOCK) + pipe(ended) + pipe(waiting) + pipe(blocking));
    OBSERVE(close(ended[1]) + write(waiting[1], "abc", 3));
    socketpair(AF_UNIX, SOCK_STREAM, 0, sockets);
    open_terminal();
    mkfifo("fifo", 0600);
    unopened = open("fifo", O_RDONLY | O_NONBLOCK);
    unlink("fifo");
    listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    const struct sockaddr_un unnamed = {.sun_family = AF_UNIX};
    OBSERVE(bind(listener, (const struct sockaddr *)&unnamed, sizeof unnamed.sun_family) +
            listen(listener, 1));
    epoll = epoll_create1(0);
    epoll_ctl(epoll, EPOLL_CTL_ADD, quiet[0], &(struct epoll_event){.events = EPOLLIN});
}

static void look_at(int fd)
{
    struct pollfd entries[] = {{fd, POLLIN, 0}, {-1, POLLIN, 1}, {listener, POLLIN, 1}};
    observe("poll", poll(entries, 3, 0) + 10 * entries[0].revents + entries[1].revents +
                        entries[2].revents);
    fd_set set;
    FD_ZERO(&set);
    FD_SET(fd, &set);
    struct timeval time = {0, state % 4};
    const int ready = select(fd + 1, &set, NULL, NULL, &time);
    observe("select", ready + 10 * FD_ISSET(fd, &set) + (ready ? 0 : time.tv_usec));
    int count = -1;
    observe("FIONREAD", ioctl(fd, FIONREAD, &count) + count);
}

void every_quantum(void)
{
    const int inputs[] = {quiet[0],    ended[0],    waiting[0], sockets[0],
                          terminal[0], terminal[1], unopened};
    const int fd = inputs[(state >> 8) % (sizeof inputs / sizeof *inputs)];
    char byte;
    look_at(fd);
    if (fd != waiting[0])
        OBSERVE(fd == sockets[0] ? recv(fd, &byte, 1, MSG_DONTWAIT) : read(fd, &byte, 1));
    OBSERVE(accept(listener, NULL, NULL));
    OBSERVE(epoll_wait(epoll, &(struct epoll_event){0}, 1, 0));
    OBSERVE(write(ended[0], &byte, 0));
    const int flags = fcntl(blocking[0], F_GETFL);
    fcntl(blocking[0], F_SETFL, flags | O_NONBLOCK);
    OBSERVE(read(blocking[0], &byte, 1));
    fcntl(blocking[0], F_SETFL, flags);
}

void act(int round)
{
    const int *const ends = round == 0 ? quiet : round == 1 ? sockets : terminal;
    char byte;
    OBSERVE(write(ends[1], "x", 1));
    OBSERVE(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, round == 2 ? 10000 : 0));
    look_at(ends[0]);
    OBSERVE(read(ends[0], &byte, 1));
}
