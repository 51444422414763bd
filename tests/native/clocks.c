/* Clocks, sleeps, timers and time-outs. */
#include "scenario.h"

#include <fcntl.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>

static volatile sig_atomic_t signals;

static void count_signal(int signal)
{
    (void)signal;
    signals++;
}

SCENARIO(every_clock_follows_a_sleep)
{
    static const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC,
                                       CLOCK_BOOTTIME, CLOCK_MONOTONIC_RAW,
                                       CLOCK_TAI,      CLOCK_MONOTONIC_COARSE};
    const double length = units_in_ms(1) / 1e3;
    for (size_t i = 0; i < sizeof clocks / sizeof *clocks; i++) {
        const double before = seconds_on(clocks[i]);
        rest(1);
        CHECK_THAT(seconds_on(clocks[i]) - before, >, 0.9 * length);
        CHECK_TIME((double)i + 1);
    }
    struct timeval day;
    struct timespec raw;
    CHECK(gettimeofday(&day, NULL) == 0 && syscall(SYS_clock_gettime, CLOCK_REALTIME, &raw) == 0);
    CHECK(labs(day.tv_sec - time(NULL)) < 100 && labs(raw.tv_sec - time(NULL)) < 100);
    CHECK_THAT(busy(), <, length);
}

SCENARIO(work_moves_the_clock)
{
    double last = now();
    for (const double end = busy() + 0.02; busy() < end;) {
        const double reading = now();
        CHECK(reading >= last);
        last = reading;
    }
    CHECK_THAT(now(), >, 0.0199);
}

SCENARIO(sleeps_until_a_time)
{
    struct timespec time = units_from_now(CLOCK_REALTIME, 2);
    CHECK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &time, NULL) == 0);
    CHECK_TIME(2);
    time = units_from_now(CLOCK_MONOTONIC, -1);
    CHECK(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == 0);
    CHECK_TIME(2);
    CHECK(nanosleep(&(struct timespec){0, -1}, NULL) < 0 && errno == EINVAL);
}

SCENARIO(descriptors_time_out)
{
    int ends[2];
    fd_set set;
    struct timeval time = units_in_us(1);
    struct epoll_event event = {.events = EPOLLIN};
    const int poller = epoll_create1(0);
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    CHECK(poll(&(struct pollfd){ends[0], POLLIN, 0}, 1, units_in_ms(1)) == 0);
    CHECK_TIME(1);
    CHECK(epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event) == 0);
    CHECK(epoll_wait(poller, &event, 1, units_in_ms(1)) == 0);
    CHECK_TIME(2);
    CHECK(setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time) == 0);
    CHECK(read(ends[0], &event, 1) < 0 && errno == EAGAIN);
    CHECK_TIME(3);
    FD_ZERO(&set);
    FD_SET(ends[0], &set);
    CHECK(select(ends[0] + 1, &set, NULL, NULL, &time) == 0 && time.tv_sec == 0);
    CHECK(!FD_ISSET(ends[0], &set));
    CHECK_TIME(4);
}

SCENARIO(locks_and_signals_time_out)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    sem_t semaphore;
    sigset_t set;
    struct timespec time = units_from_now(CLOCK_REALTIME, 1);
    CHECK(pthread_mutex_lock(&mutex) == 0);
    CHECK(pthread_cond_timedwait(&condition, &mutex, &time) == ETIMEDOUT);
    CHECK_TIME(1);
    time = units_from_now(CLOCK_MONOTONIC, 1);
    CHECK(sem_init(&semaphore, 0, 0) == 0);
    CHECK(sem_clockwait(&semaphore, CLOCK_MONOTONIC, &time) < 0 && errno == ETIMEDOUT);
    CHECK_TIME(2);
    time = units(1);
    CHECK(sigemptyset(&set) == 0 && sigaddset(&set, SIGUSR1) == 0);
    CHECK(sigtimedwait(&set, NULL, &time) < 0 && errno == EAGAIN);
    CHECK_TIME(3);
}

SCENARIO(an_alarm_cuts_a_sleep_short)
{
    struct timespec time = units(5);
    struct itimerval left;
    handle(SIGALRM, count_signal);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){units_in_us(1), units_in_us(2)}, NULL) == 0);
    CHECK(nanosleep(&time, &time) < 0 && errno == EINTR);
    CHECK_TIME(2);
    CHECK(time.tv_sec >= units(2.75).tv_sec && time.tv_sec <= units(3.25).tv_sec);
    rest(2.5);
    CHECK_THAT(signals, ==, 3);
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){0}, &left) == 0);
    CHECK(left.it_value.tv_sec >= units(0.25).tv_sec && left.it_value.tv_sec <= units(0.5).tv_sec);
}

SCENARIO(a_ready_descriptor_goes_before_a_pending_signal)
{
    sigset_t all;
    sigset_t none;
    struct pollfd ready = {STDOUT_FILENO, POLLOUT, 0};
    handle(SIGUSR1, count_signal);
    CHECK(sigfillset(&all) == 0 && sigemptyset(&none) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &all, NULL) == 0 && raise(SIGUSR1) == 0);
    CHECK(ppoll(&ready, 1, NULL, &none) == 1 && signals == 0);
    CHECK(ppoll(NULL, 0, &(struct timespec){0}, &none) < 0 && errno == EINTR && signals == 1);
}

SCENARIO(an_alarm_reaches_a_thread_that_makes_no_call)
{
    handle(SIGALRM, count_signal);
    CHECK(ualarm(20000, 0) == 0);
    while (!signals)
        continue;
    CHECK_THAT(now(), >, 0.02);
}

SCENARIO(a_blocked_timer_counts_its_overruns)
{
    timer_t timer;
    sigset_t set;
    siginfo_t info;
    struct sigevent event = {
        .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 7};
    CHECK(sigemptyset(&set) == 0 && sigaddset(&set, SIGRTMIN) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &set, NULL) == 0);
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
    CHECK(timer_settime(timer, 0, &(struct itimerspec){units(1), units(1)}, NULL) == 0);
    rest(4.5);
    CHECK(sigwaitinfo(&set, &info) == SIGRTMIN && info.si_value.sival_int == 7);
    CHECK_THAT(timer_getoverrun(timer), ==, 3);
    CHECK_THAT(info.si_overrun, ==, 3);
    CHECK(sigwaitinfo(&set, &info) == SIGRTMIN);
    CHECK_TIME(5);
    rest(5.5);
    struct signalfd_siginfo record;
    CHECK(read(signalfd(-1, &set, 0), &record, sizeof record) == sizeof record);
    CHECK_THAT(record.ssi_overrun, ==, 4);
}

SCENARIO(an_alarm_comes_from_the_kernel)
{
    sigset_t set;
    siginfo_t info;
    CHECK(sigfillset(&set) == 0 && sigprocmask(SIG_BLOCK, &set, NULL) == 0 && ualarm(1000, 0) == 0);
    CHECK(sigwaitinfo(&set, &info) == SIGALRM && info.si_code == SI_KERNEL && info.si_pid == 0);
}

static void note_overruns(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)context;
    signals = info->si_overrun;
}

SCENARIO(a_handler_is_told_of_overruns)
{
    timer_t timer;
    sigset_t set;
    const struct sigaction action = {.sa_sigaction = note_overruns, .sa_flags = SA_SIGINFO};
    CHECK(sigaction(SIGALRM, &action, NULL) == 0 && sigfillset(&set) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &set, NULL) == 0);
    CHECK(timer_create(CLOCK_MONOTONIC, NULL, &timer) == 0);
    CHECK(timer_settime(timer, 0, &(struct itimerspec){units(1), units(1)}, NULL) == 0);
    rest(4.5);
    CHECK(sigprocmask(SIG_UNBLOCK, &set, NULL) == 0);
    CHECK_THAT(signals, ==, 3);
}

static void post(union sigval semaphore)
{
    CHECK(sem_post(semaphore.sival_ptr) == 0);
}

SCENARIO(a_timer_starts_threads)
{
    static sem_t semaphore;
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_value.sival_ptr = &semaphore};
    event.sigev_notify_function = post;
    CHECK(sem_init(&semaphore, 0, 0) == 0 && timer_create(CLOCK_REALTIME, &event, &timer) == 0);
    CHECK(timer_settime(timer, 0, &(struct itimerspec){units(1), units(1)}, NULL) == 0);
    for (int i = 1; i <= 3; i++) {
        CHECK(sem_wait(&semaphore) == 0);
        CHECK_TIME(i);
    }
}

SCENARIO(a_timerfd_counts_its_periods)
{
    uint64_t count;
    struct epoll_event event = {.events = EPOLLIN | EPOLLOUT};
    const int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    const int poller = epoll_create1(0);
    CHECK(timerfd_settime(timer, 0, &(struct itimerspec){units(1), units(2)}, NULL) == 0);
    CHECK(read(timer, &count, sizeof count) == sizeof count && count == 1);
    CHECK_TIME(2);
    rest(3.5);
    CHECK(read(timer, &count, sizeof count) == sizeof count && count == 3);
    CHECK(epoll_ctl(poller, EPOLL_CTL_ADD, timer, &event) == 0);
    CHECK(epoll_wait(poller, &event, 1, -1) == 1);
    CHECK_TIME(6);
}

static double real_work(void)
{
    struct timespec time;
    clockid_t clock;
    CHECK(pthread_getcpuclockid(pthread_self(), &clock) == 0 && clock_gettime(clock, &time) == 0);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* The kernel's own clock of the thread shows what the work has cost the host. */
SCENARIO(compressed_work_takes_less)
{
    specfork_compress(100);
    specfork_compress(0.5);
    const double before = real_work();
    const double began = busy();
    work(0.001);
    const double taken = busy() - began;
    CHECK_THAT(real_work() - before, >, 40 * taken);
    rest(1);
    specfork_warp_end();
    specfork_warp_end();
    CHECK_TIME(1);
}

SCENARIO(fast_forwarded_work_takes_its_time)
{
    specfork_fast_forward();
    work(0.02);
    specfork_warp_end();
    CHECK_THAT(now(), >, 0.02);
}

SCENARIO(nothing_takes_time_outside_it)
{
    CHECK(specfork_is_native());
    specfork_outside_time();
    rest(3);
    CHECK_TIME(3);
    specfork_warp_end();
    CHECK_TIME(0);
}

SCENARIO(_warps_in_an_ordinary_run)
{
    volatile uint16_t word = 1;
    struct specfork_access accesses[] = {{&word, 0, 2, 0}, {&word, 0x10002, 2, 1}};
    CHECK(!specfork_is_native());
    specfork_outside_time();
    specfork_compress(1000);
    specfork_fast_forward();
    work(0.01);
    specfork_warp_end();
    CHECK_THAT(now(), >, 0.009);
    specfork_tick(accesses, 2);
    CHECK(accesses[0].value == 1 && word == 2);
}

SCENARIO(_end_of_no_warp)
{
    specfork_warp_end();
}

SCENARIO(_factor_of_0)
{
    specfork_compress(0);
}
