/* Processes, and the pipes, locks and signals between them. */
#include "scenario.h"

#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <setjmp.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sem.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/uio.h>

#define NOBODY 65534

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

static void take_turns_at_the_lock(int place)
{
    const int fd = creat("lock", 0600);
    rest(place / 10.0);
    for (int round = 0; round < 3; round++) {
        CHECK(flock(fd, LOCK_EX) == 0);
        CHECK_TIME(3 * round + place);
        rest(1);
        CHECK(flock(fd, LOCK_UN) == 0);
        rest(0.01);
    }
}

SCENARIO(the_longest_waiter_gets_a_lock)
{
    pid_t children[3];
    for (int i = 0; i < 3; i++)
        children[i] = IN_CHILD(take_turns_at_the_lock(2 - i));
    for (int i = 0; i < 3; i++)
        CHECK(status_of(children[i]) == 0);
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
