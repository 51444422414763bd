/* Sockets between the program's processes, and to the outside. */
#include "scenario.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/sendfile.h>
#include <sys/socket.h>

static void send_later(const struct sockaddr_in *address)
{
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    rest(1);
    CHECK(connect(fd, (const struct sockaddr *)address, sizeof *address) == 0);
    rest(1);
    for (int i = 0; i < 16; i++)
        CHECK(write(fd, block, sizeof block) == sizeof block);
}

static int listen_on_loopback(struct sockaddr_in *address)
{
    const int listener = socket(AF_INET, SOCK_STREAM, 0);
    *address = (struct sockaddr_in){AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    CHECK(bind(listener, (struct sockaddr *)address, sizeof *address) == 0);
    CHECK(getsockname(listener, (struct sockaddr *)address, &(socklen_t){sizeof *address}) == 0);
    CHECK(listen(listener, 1) == 0);
    return listener;
}

SCENARIO(tcp_on_loopback)
{
    struct sockaddr_in address;
    const int listener = listen_on_loopback(&address);
    const pid_t child = IN_CHILD(send_later(&address));
    const int fd = accept(listener, NULL, NULL);
    CHECK_TIME(1);
    CHECK(drain(fd) == 16 * sizeof block);
    CHECK_TIME(2);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_mistaken_call_fails_and_does_not_wait)
{
    struct sockaddr_in address;
    int ends[2];
    CHECK(read(listen_on_loopback(&address), block, 1) < 0 && errno == ENOTCONN);
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    CHECK(accept(ends[0], NULL, NULL) < 0 && errno == EINVAL);
    CHECK(read(eventfd(0, 0), block, 4) < 0 && errno == EINVAL);
}

SCENARIO(_both_ends_read)
{
    struct sockaddr_in address;
    const int listener = listen_on_loopback(&address);
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(connect(fd, (const struct sockaddr *)&address, sizeof address) == 0);
    (void)IN_CHILD(drain(fd));
    (void)drain(accept(listener, NULL, NULL));
}

/* Nagle's algorithm holds the second byte until the first is acknowledged. */
SCENARIO(data_that_tcp_holds_back_causes_no_time_out)
{
    struct sockaddr_in address;
    const int listener = listen_on_loopback(&address);
    int ends[2] = {socket(AF_INET, SOCK_STREAM, 0)};
    CHECK(connect(ends[0], (const struct sockaddr *)&address, sizeof address) == 0);
    ends[1] = accept(listener, NULL, NULL);
    for (int i = 0; i < 8; i++) {
        CHECK(write(ends[i % 2], "a", 1) == 1 && write(ends[i % 2], "b", 1) == 1);
        for (int got = 0; got < 2; got++) {
            CHECK(poll(&(struct pollfd){ends[1 - i % 2], POLLIN, 0}, 1, units_in_ms(1)) == 1);
            CHECK(read(ends[1 - i % 2], block, 1) == 1);
        }
    }
    CHECK(send(ends[0], "c", 1, MSG_MORE) == 1);
    CHECK(poll(&(struct pollfd){ends[1], POLLIN, 0}, 1, units_in_ms(1)) == 1);
}

static struct sockaddr_in bind_datagrams(int fd)
{
    struct sockaddr_in address = {AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    CHECK(bind(fd, (struct sockaddr *)&address, sizeof address) == 0);
    CHECK(getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) == 0);
    return address;
}

static void answer_after(int fd, double count)
{
    struct sockaddr_in from;
    CHECK(recvfrom(fd, block, 1, 0, (struct sockaddr *)&from, &(socklen_t){sizeof from}) == 1);
    rest(count);
    CHECK(sendto(fd, block, 1, 0, (struct sockaddr *)&from, sizeof from) == 1);
}

static int in_epoll(int fd)
{
    const int poller = epoll_create1(0);
    CHECK(epoll_ctl(poller, EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN}) == 0);
    return poller;
}

static bool ask(const struct sockaddr_in *server, bool connects)
{
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    const int poller = in_epoll(fd);
    const struct sockaddr *const address = (const struct sockaddr *)server;
    CHECK(!connects || connect(fd, address, sizeof *server) == 0);
    CHECK(sendto(fd, "?", 1, 0, connects ? NULL : address, connects ? 0 : sizeof *server) == 1);
    const bool is_answered = epoll_wait(poller, &(struct epoll_event){0}, 1, units_in_ms(2)) == 1;
    /* With the socket gone, nothing holds time back. */
    CHECK(close(fd) == 0 && epoll_wait(poller, &(struct epoll_event){0}, 1, units_in_ms(1)) == 0);
    return is_answered;
}

SCENARIO(datagrams_between_processes_are_on_virtual_time)
{
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    const struct sockaddr_in address = bind_datagrams(fd);
    const pid_t child = IN_CHILD(answer_after(fd, 1), answer_after(fd, 3), answer_after(fd, 0));
    CHECK(ask(&address, false));
    CHECK_TIME(2);
    CHECK(!ask(&address, true) && ask(&address, false) && status_of(child) == 0);
    CHECK_TIME(6);
}

/* Outside, on real time. It prints its port. */
SCENARIO(_slow_server)
{
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    printf("%d\n", bind_datagrams(fd).sin_port);
    CHECK(fflush(stdout) == 0);
    answer_after(fd, 1);
    answer_after(fd, 1);
}

static void *await_input(void *first_thread)
{
    join(*(pthread_t *)first_thread);
    const int copy = dup(STDIN_FILENO);
    const int poller = in_epoll(copy);
    CHECK(close(copy) == 0 && epoll_wait(poller, &(struct epoll_event){0}, 1, units_in_ms(1)) == 1);
    return NULL;
}

SCENARIO(_input_after_the_first_thread)
{
    static pthread_t own;
    own = pthread_self();
    (void)spawn(await_input, &own);
    pthread_exit(NULL);
}

SCENARIO(_client)
{
    char port[16];
    CHECK(fgets(port, sizeof port, stdin));
    const struct sockaddr_in address = {AF_INET, (in_port_t)strtol(port, NULL, 10),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    CHECK(ask(&address, false) && ask(&address, true));
}

/* The kernel drops what no longer fits the buffer, and sends it again after a while. */
SCENARIO(data_that_tcp_sends_again_causes_no_time_out)
{
    struct sockaddr_in address;
    const int listener = listen_on_loopback(&address);
    const int sender = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(connect(sender, (const struct sockaddr *)&address, sizeof address) == 0);
    const int fd = accept(listener, NULL, NULL);
    CHECK(setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){16384}, sizeof(int)) == 0);
    const pid_t child = IN_CHILD(CHECK(write(sender, block, sizeof block) == sizeof block));
    const struct timeval patience = units_in_us(5);
    CHECK(setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
    CHECK(close(sender) == 0);
    rest(1);
    CHECK(drain(fd) == sizeof block && status_of(child) == 0);
}

SCENARIO(a_whole_file_is_sent_to_a_socket)
{
    int ends[2];
    const int file = open("file", O_RDWR | O_CREAT, 0600);
    CHECK(ftruncate(file, 4 * sizeof block) == 0 && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    const pid_t child =
        IN_CHILD(close(ends[0]), rest(1), CHECK(drain(ends[1]) == 4 * sizeof block));
    CHECK(sendfile(ends[0], file, NULL, 5 * sizeof block) == 4 * sizeof block);
    CHECK_TIME(1);
    CHECK(close(ends[0]) == 0 && status_of(child) == 0);
}
