/* A driver of the copier, of which there are two. A cycle is a nanosecond. */
#include "scenario.h"

#include "examples/native/copier.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>

#define ACCESS_NS 200

struct copier {
    int fd;
    volatile uint64_t *at;
};

static struct copier first;
static volatile uint64_t signalled_at;

static struct copier open_copier(const char *path)
{
    const int fd = open(path, O_RDWR);
    CHECK(fd >= 0);
    return (struct copier){fd, mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)};
}

static void start(struct copier copier, uint64_t delay)
{
    copier.at[COPIER_DELAY] = delay;
    copier.at[COPIER_START] = 1;
}

static uint64_t cycles(double count)
{
    return (uint64_t)units_in_ms(count) * 1000000;
}

static uint32_t await(struct copier copier)
{
    uint32_t interrupts = 0;
    CHECK(read(copier.fd, &interrupts, sizeof interrupts) == sizeof interrupts);
    return interrupts;
}

static void on_interrupt(int signal)
{
    (void)signal;
    signalled_at = first.at[COPIER_CYCLE];
}

static void listen_to_first(void)
{
    first = open_copier("/dev/uio0");
    handle(SIGIO, on_interrupt);
    CHECK(fcntl(first.fd, F_SETOWN, getpid()) == 0 && fcntl(first.fd, F_SETFL, O_ASYNC) == 0);
}

SCENARIO(an_access_happens_at_the_threads_time)
{
    first = open_copier("/dev/uio0");
    const uint64_t before = first.at[COPIER_CYCLE];
    rest(1);
    work(0.01);
    const uint64_t passed = first.at[COPIER_CYCLE] - before;
    CHECK(passed > cycles(1) + 10000000 && passed < cycles(1.25));
}

SCENARIO(a_tick_makes_its_accesses_in_a_row)
{
    first = open_copier("/dev/uio0");
    const struct copier second = open_copier("/dev/uio1");
    struct specfork_access accesses[] = {{&first.at[COPIER_CYCLE], 0, 8, 0},
                                         {&second.at[COPIER_SIZE], 0x1234, 1, 1},
                                         {&second.at[COPIER_SIZE], 0, 8, 0},
                                         {&first.at[COPIER_CYCLE], 0, 8, 0}};
    specfork_tick(accesses, 4);
    CHECK(accesses[2].value == 0x34 && first.at[COPIER_SIZE] == 0);
    CHECK_THAT((double)(accesses[3].value - accesses[0].value), ==, 3 * ACCESS_NS);
}

SCENARIO(dma_uses_the_programs_memory_at_its_time)
{
    static char target[10000];
    char source[sizeof target];
    for (size_t i = 0; i < sizeof source; i++)
        source[i] = (char)(i % 251 + 1);
    first = open_copier("/dev/uio0");
    first.at[COPIER_SOURCE] = (uintptr_t)source;
    first.at[COPIER_TARGET] = (uintptr_t)target;
    first.at[COPIER_SIZE] = sizeof source;
    start(first, cycles(2));
    rest(1);
    CHECK(first.at[COPIER_START] == 1 && target[0] == 0);
    rest(2);
    CHECK(memcmp(source, target, sizeof target) == 0 && await(first) == 1);
}

/* Outside time, the way from the wake-up to the register takes none. */
SCENARIO(a_waiting_thread_wakes_at_the_interrupt_exactly)
{
    first = open_copier("/dev/uio0");
    specfork_outside_time();
    for (uint64_t i = 1; i <= 20; i++) {
        const uint64_t started = first.at[COPIER_CYCLE];
        start(first, i * 123457);
        CHECK(i % 2 || poll(&(struct pollfd){first.fd, POLLIN, 0}, 1, -1) == 1);
        CHECK(await(first) == i);
        CHECK_THAT((double)first.at[COPIER_CYCLE], ==, (double)first.at[COPIER_ENDED]);
        CHECK(first.at[COPIER_ENDED] == started + i * 123457);
    }
}

SCENARIO(a_signal_ends_a_sleep_at_the_interrupt_exactly)
{
    listen_to_first();
    specfork_outside_time();
    start(first, cycles(1));
    CHECK(poll(NULL, 0, -1) < 0 && errno == EINTR);
    CHECK_THAT((double)signalled_at, ==, (double)first.at[COPIER_ENDED]);
}

/* How late it is depends on the host, so the benchmarks measure that. */
SCENARIO(a_signal_reaches_a_thread_that_makes_no_call)
{
    listen_to_first();
    for (uint64_t i = 1; i <= 20; i++) {
        signalled_at = 0;
        start(first, i * 50000);
        while (!signalled_at)
            continue;
        CHECK(signalled_at >= first.at[COPIER_ENDED] && !first.at[COPIER_START]);
    }
}

SCENARIO(a_thread_polls_a_register_or_memory)
{
    static const int one = 1;
    static volatile int flag;
    first = open_copier("/dev/uio0");
    start(first, 1000000);
    while (first.at[COPIER_START])
        continue;
    first.at[COPIER_SOURCE] = (uintptr_t)&one;
    first.at[COPIER_TARGET] = (uintptr_t)&flag;
    first.at[COPIER_SIZE] = sizeof flag;
    start(first, 1000000);
    while (!flag)
        continue;
    CHECK_THAT(now(), >, 0.002);
}

SCENARIO(_a_busy_thread_sees_dma_in_the_middle_of_a_job)
{
    static volatile char source[1 << 20];
    static volatile char target[sizeof source];
    first = open_copier("/dev/uio0");
    source[sizeof source / 100] = source[sizeof source - 1] = 1;
    first.at[COPIER_SOURCE] = (uintptr_t)source;
    first.at[COPIER_TARGET] = (uintptr_t)target;
    first.at[COPIER_SIZE] = sizeof source;
    /* A stall of the host can span a whole job, so it has several. */
    for (int job = 0; job == 0 || target[sizeof source - 1]; job++) {
        CHECK(job < 20 && (job == 0 || await(first) > 0));
        target[sizeof source / 100] = target[sizeof source - 1] = 0;
        start(first, 1000000);
        while (!target[sizeof source / 100])
            continue;
    }
}

static void *run_three_jobs(void *path)
{
    const struct copier copier = open_copier(path);
    for (int i = 0; i < 3; i++) {
        start(copier, cycles(1));
        (void)await(copier);
    }
    return NULL;
}

SCENARIO(two_devices_work_side_by_side)
{
    const pthread_t thread = spawn(run_three_jobs, "/dev/uio1");
    (void)run_three_jobs("/dev/uio0");
    join(thread);
    CHECK_TIME(3);
    CHECK(open("/dev/uio63", O_RDWR) < 0);
}

SCENARIO(a_child_uses_the_mapping_with_its_own_memory)
{
    static volatile int source = 1;
    static volatile int target;
    first = open_copier("/dev/uio0");
    first.at[COPIER_SOURCE] = (uintptr_t)&source;
    first.at[COPIER_TARGET] = (uintptr_t)&target;
    first.at[COPIER_SIZE] = sizeof source;
    const pid_t child = fork();
    if (child == 0) {
        source = 9;
        start(first, 0);
        (void)await(first);
        _exit(target);
    }
    CHECK(status_of(child) == 9 && target == 0);
}

static void *copy_and_exit(void *first_thread)
{
    static volatile int source = 1;
    static volatile int target;
    join(*(pthread_t *)first_thread);
    first = open_copier("/dev/uio0");
    first.at[COPIER_SOURCE] = (uintptr_t)&source;
    first.at[COPIER_TARGET] = (uintptr_t)&target;
    first.at[COPIER_SIZE] = sizeof source;
    start(first, 0);
    CHECK(await(first) == 1 && target == 1);
    return NULL;
}

SCENARIO(dma_outlives_the_first_thread)
{
    static pthread_t own;
    own = pthread_self();
    (void)spawn(copy_and_exit, &own);
    pthread_exit(NULL);
}

static void start_a_late_copy(void)
{
    first = open_copier("/dev/uio0");
    first.at[COPIER_SOURCE] = first.at[COPIER_TARGET] = (uintptr_t)&first;
    first.at[COPIER_SIZE] = sizeof first;
    start(first, cycles(1));
}

SCENARIO(a_mapping_keeps_its_protection)
{
    first = open_copier("/dev/uio0");
    CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){0}) == 0);
    volatile uint64_t *const view = mmap(NULL, 4096, PROT_READ, MAP_SHARED, first.fd, 0);
    CHECK(status_of(IN_CHILD(view[COPIER_SIZE] = 1)) == 128 + SIGSEGV && view[COPIER_SIZE] == 0);
    CHECK(mprotect((void *)view, 4096, PROT_READ | PROT_WRITE) == 0);
    view[COPIER_SIZE] = 2;
    CHECK(mprotect((void *)view, 4096, PROT_NONE) == 0 && first.at[COPIER_SIZE] == 2);
    CHECK(status_of(IN_CHILD((void)view[COPIER_SIZE])) == 128 + SIGSEGV);
}

SCENARIO(the_run_may_end_during_a_job)
{
    start_a_late_copy();
    CHECK(first.at[COPIER_START] == 1);
}

SCENARIO(_a_child_ends_during_its_job)
{
    if (fork() == 0)
        start_a_late_copy();
    else
        rest(2);
}

SCENARIO(_vector_load)
{
    __asm__ volatile("movups (%0), %%xmm0" : : "r"(open_copier("/dev/uio0").at) : "xmm0");
}

SCENARIO(_no_such_register)
{
    open_copier("/dev/uio0").at[100] = 1;
}

SCENARIO(_no_job)
{
    (void)await(open_copier("/dev/uio0"));
}

SCENARIO(_no_writer)
{
    int ends[2];
    CHECK(pipe(ends) == 0 && read(ends[0], ends, 1) == 1);
}

SCENARIO(_after_unmapping)
{
    first = open_copier("/dev/uio0");
    CHECK(munmap((void *)first.at, 4096) == 0);
    first.at[0] = 1;
}

/* For the benchmarks: how late 200 signals reach a busy thread, in microseconds. */
SCENARIO(_lateness)
{
    listen_to_first();
    for (uint64_t i = 0; i < 200; i++) {
        signalled_at = 0;
        start(first, 10000 + i * i * 97 % 2000000);
        for (volatile uint64_t turns = 0; !signalled_at;)
            turns++;
        printf("%.1f\n", (double)(signalled_at - first.at[COPIER_ENDED]) / 1e3);
    }
}
