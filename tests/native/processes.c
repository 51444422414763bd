/* Processes, and the pipes, sockets and signals between them. */
#include "scenario.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <semaphore.h>
#include <setjmp.h>
#include <spawn.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sem.h>
#include <sys/sendfile.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/uio.h>

#define NOBODY 65534
#define IN_CHILD(...)                                                                              \
    __extension__({                                                                                \
        const pid_t pid = fork();                                                                  \
        if (pid == 0) {                                                                            \
            __VA_ARGS__;                                                                           \
            _exit(0);                                                                              \
        }                                                                                          \
        pid;                                                                                       \
    })

static char block[1 << 20];

SCENARIO(a_child_shares_the_time_line)
{
    rest(1);
    const pid_t child = IN_CHILD(CHECK_TIME(1), rest(2), _exit(7));
    rest(1);
    CHECK(waitpid(child, NULL, WNOHANG) == 0 && status_of(child) == 7);
    CHECK_TIME(3);
}

/* No host frees a page in 5 ns. */
SCENARIO(a_large_process_takes_time_to_exit)
{
    const size_t pages = 32768;
    double *const ending =
        mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) == 0);
    const pid_t child =
        IN_CHILD(CHECK(mmap(NULL, pages * 4096, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0) != MAP_FAILED),
                 *ending = now());
    CHECK(status_of(child) == 0);
    CHECK_THAT(now() - *ending, >, (double)pages * 5e-9);
}

SCENARIO(a_program_with_no_environment_shares_it_too)
{
    pid_t child;
    char length[32];
    (void)snprintf(length, sizeof length, "%f", units_in_ms(2) / 1e3);
    CHECK(posix_spawn(&child, "/bin/sleep", NULL, NULL, (char *[]){"sleep", length, NULL},
                      (char *[]){NULL}) == 0);
    CHECK(status_of(child) == 0);
    CHECK_TIME(2);
}

static size_t drain(int fd)
{
    size_t size = 0;
    for (ssize_t got; (got = read(fd, block, sizeof block)) > 0;)
        size += (size_t)got;
    return size;
}

SCENARIO(a_full_pipe_holds_up_its_writer)
{
    int ends[2];
    CHECK(pipe(ends) == 0);
    const pid_t child = IN_CHILD(CHECK(write(ends[1], block, sizeof block) == sizeof block),
                                 CHECK_TIME(2), rest(1));
    CHECK(close(ends[1]) == 0);
    rest(2);
    CHECK(drain(ends[0]) == sizeof block);
    CHECK_TIME(3);
    CHECK(status_of(child) == 0);
}

SCENARIO(rarer_calls_move_data_at_their_time)
{
    int ends[2];
    const struct iovec byte = {block, 1};
    CHECK(pipe(ends) == 0);
    const pid_t child = IN_CHILD(rest(1), pwritev2(ends[1], &byte, 1, -1, 0), rest(1),
                                 vmsplice(ends[1], &byte, 1, 0), rest(1),
                                 fcntl(ends[0], F_SETPIPE_SZ, sizeof block), rest(1));
    CHECK(preadv2(ends[0], &byte, 1, -1, RWF_NOWAIT) < 0 && preadv2(ends[0], &byte, 1, 0, 0) < 0);
    CHECK(preadv2(ends[0], &byte, 1, -1, 0) == 1);
    CHECK_TIME(1);
    CHECK(vmsplice(ends[0], &byte, 1, 0) == 1);
    CHECK_TIME(2);
    CHECK(write(ends[1], block, sizeof block) == sizeof block);
    CHECK_TIME(3);
    CHECK(status_of(child) == 0);
}

static void do_nothing(int signal)
{
    (void)signal;
}

SCENARIO(a_pipe_sends_its_signal_at_the_time_of_the_write)
{
    int ends[2];
    handle(SIGIO, do_nothing);
    CHECK(pipe(ends) == 0 && fcntl(ends[0], F_SETOWN, getpid()) == 0);
    CHECK(fcntl(ends[0], F_SETFL, O_ASYNC) == 0);
    const pid_t child = IN_CHILD(for (int i = 0; i < 20; i++) {
        rest(1);
        CHECK(write(ends[1], "x", 1) == 1);
    });
    for (int i = 1; i <= 20; i++) {
        CHECK(poll(NULL, 0, units_in_ms(2)) < 0 && errno == EINTR);
        CHECK_TIME(i);
    }
    CHECK(status_of(child) == 0);
}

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

SCENARIO(_a_timerfd_is_inherited)
{
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    CHECK(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = units(1)}, NULL) == 0);
    CHECK(execlp("true", "true", NULL) == 0);
}

SCENARIO(a_named_pipe_opens_when_both_have_come)
{
    CHECK(mkfifo("fifo", 0600) == 0);
    const pid_t child = IN_CHILD(rest(1), CHECK(write(open("fifo", O_WRONLY), "x", 1) == 1));
    const int fd = open("fifo", O_RDONLY);
    CHECK_TIME(1);
    CHECK(drain(fd) == 1 && status_of(child) == 0);
    CHECK(close(fd) == 0);
    const pid_t reader = IN_CHILD(rest(1), CHECK(drain(open("fifo", O_RDONLY)) == 1));
    const int other = open("fifo", O_WRONLY);
    CHECK_TIME(2);
    CHECK(write(other, "x", 1) == 1 && close(other) == 0 && status_of(reader) == 0);
}

SCENARIO(a_semaphore_in_shared_memory)
{
    sem_t *const semaphore =
        mmap(NULL, sizeof(sem_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(sem_init(semaphore, 1, 0) == 0);
    const pid_t child = IN_CHILD(rest(1), sem_post(semaphore), rest(1));
    CHECK(sem_wait(semaphore) == 0);
    CHECK_TIME(1);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_semaphore_is_removed_under_its_waiter)
{
    const int set = semget(IPC_PRIVATE, 1, 0600);
    const pid_t child = IN_CHILD(rest(1), semctl(set, 0, IPC_RMID));
    CHECK(semop(set, &(struct sembuf){.sem_op = -1}, 1) < 0 && errno == EIDRM);
    CHECK_TIME(1);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_file_lock_ends_with_its_process)
{
    const pid_t child = IN_CHILD(flock(creat("lock", 0600), LOCK_EX), rest(2));
    rest(1);
    CHECK(flock(creat("lock", 0600), LOCK_EX) == 0);
    CHECK_TIME(2);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_watcher_sees_a_file_change_at_its_time)
{
    const int file = creat("log", 0600);
    const int watcher = inotify_init();
    CHECK(write(file, "x", 1) == 1 && inotify_add_watch(watcher, "log", IN_MODIFY) >= 0);
    const pid_t child = IN_CHILD(rest(1), CHECK(write(file, "x", 1) == 1), rest(1), rest(1));
    CHECK(read(watcher, block, sizeof block) > 0);
    CHECK_TIME(1);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_child_is_stopped_continued_and_killed)
{
    int status;
    const pid_t child = IN_CHILD(rest(2), _exit(3));
    const pid_t other = IN_CHILD(rest(100));
    rest(1);
    CHECK(kill(child, SIGSTOP) == 0 && waitpid(child, &status, WUNTRACED) == child);
    rest(2);
    CHECK(kill(child, SIGCONT) == 0 && status_of(child) == 3);
    CHECK_TIME(3);
    CHECK(kill(other, SIGKILL) == 0 && status_of(other) == 128 + SIGKILL);
    CHECK_TIME(3);
}

SCENARIO(a_signal_comes_on_a_descriptor)
{
    sigset_t set;
    struct signalfd_siginfo info;
    CHECK(sigemptyset(&set) == 0 && sigaddset(&set, SIGCHLD) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &set, NULL) == 0);
    const int fd = signalfd(-1, &set, 0);
    const pid_t child = IN_CHILD(rest(1));
    CHECK(poll(&(struct pollfd){fd, POLLIN, 0}, 1, units_in_ms(2)) == 1);
    CHECK(read(fd, &info, sizeof info) == sizeof info && (pid_t)info.ssi_pid == child);
    CHECK_TIME(1);
}

/* The child is the last to wait, so it is the one that finds the alarm due. */
SCENARIO(_a_child_changes_its_user)
{
    handle(SIGALRM, do_nothing);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value = units_in_us(2)}, NULL) == 0);
    const pid_t child = IN_CHILD(CHECK(setuid(NOBODY) == 0), rest(1), rest(2));
    CHECK(poll(NULL, 0, units_in_ms(5)) < 0 && errno == EINTR);
    CHECK_TIME(2);
    CHECK(status_of(child) == 0);
}

static sigjmp_buf escape;

static void jump_out(int signal)
{
    siglongjmp(escape, signal);
}

SCENARIO(a_handler_jumps_out_of_a_wait_and_a_fault)
{
    handle(SIGUSR1, jump_out);
    handle(SIGSEGV, jump_out);
    const pid_t child = IN_CHILD(rest(1), kill(getppid(), SIGUSR1));
    if (sigsetjmp(escape, 1) == 0)
        rest(5);
    CHECK_TIME(1);
    if (sigsetjmp(escape, 1) == 0)
        *(volatile char *)mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 1;
    rest(1);
    CHECK_TIME(2);
    CHECK(status_of(child) == 0);
}

SCENARIO(a_crash_is_seen_at_its_time)
{
    const pid_t child = IN_CHILD(rest(1), __builtin_trap());
    const pid_t sleeper = IN_CHILD(rest(5));
    CHECK(status_of(child) == 128 + SIGILL);
    CHECK_TIME(1);
    CHECK(status_of(sleeper) == 0);
}

SCENARIO(a_killed_sleeper_is_seen_at_once)
{
    const pid_t child = IN_CHILD(rest(100));
    const pid_t sleeper = IN_CHILD(rest(5));
    rest(1);
    CHECK(kill(child, SIGTERM) == 0 && status_of(child) == 128 + SIGTERM);
    CHECK_TIME(1);
    CHECK(status_of(sleeper) == 0);
}
