/* Threads, and the cores that they share. */
#include "scenario.h"

#include <asm/prctl.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <threads.h>

#define THREADS 8
#define ROUNDS 4
#define PIECE 0.005

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t barrier;
static atomic_int counter;

static struct worker {
    int nice;
    double began, ended;
} workers[THREADS];

static void run_workers(size_t count, void *(*run)(void *))
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < count; i++)
        threads[i] = spawn(run, &workers[i]);
    for (size_t i = 0; i < count; i++)
        join(threads[i]);
}

static void *work_between_barriers(void *unused)
{
    for (int round = 0; round < ROUNDS; round++) {
        work(PIECE);
        (void)pthread_barrier_wait(&barrier);
    }
    return unused;
}

/* A stall of the host adds as much to the work as to the time, so the overlap stays. */
SCENARIO(_barriers)
{
    const double cores = (double)sysconf(_SC_NPROCESSORS_ONLN);
    CHECK(pthread_barrier_init(&barrier, NULL, THREADS) == 0);
    const double before = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    run_workers(THREADS, work_between_barriers);
    const double all = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - before;
    CHECK_THAT(now(), >, 0.99 * all / cores);
    if (cores > 1)
        CHECK_THAT(all - now(), >, 0.7 * THREADS * ROUNDS * PIECE * (1 - 1 / cores));
}

static void *work_alone(void *argument)
{
    struct worker *const worker = argument;
    CHECK(setpriority(PRIO_PROCESS, (id_t)gettid(), worker->nice) == 0);
    (void)pthread_barrier_wait(&barrier);
    worker->began = now();
    work(10 * PIECE);
    worker->ended = now();
    return NULL;
}

/* On one core. Prints whether they took turns, and if not, which came first. */
SCENARIO(_two_workers)
{
    workers[0].nice = 19;
    workers[1].nice = 18;
    CHECK(pthread_barrier_init(&barrier, NULL, 2) == 0);
    run_workers(2, work_alone);
    const bool overlap = workers[0].began < workers[1].ended && workers[1].began < workers[0].ended;
    puts(overlap ? "in turns" : workers[0].ended < workers[1].ended ? "0 first" : "1 first");
}

SCENARIO(the_program_sees_the_virtual_cores)
{
    cpu_set_t set;
    CHECK(sched_getaffinity(0, sizeof set, &set) == 0);
    CHECK(CPU_COUNT(&set) == 3 && sysconf(_SC_NPROCESSORS_ONLN) == 3 && sched_getcpu() < 3);
    CHECK(sched_getaffinity(-1, sizeof set, &set) < 0 && errno == ESRCH);
}

SCENARIO(_one_core)
{
    unsigned core = 1;
    CHECK(getcpu(&core, NULL) == 0 && core == 0 && sched_getcpu() == 0);
}

static void *sleep_with_the_lock(void *unused)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    rest(1);
    CHECK(pthread_mutex_unlock(&mutex) == 0);
    rest(2);
    return unused;
}

SCENARIO(a_lock_puts_sleeps_in_a_row)
{
    run_workers(THREADS, sleep_with_the_lock);
    CHECK_TIME(THREADS + 2);
}

static void *work_with_the_lock(void *unused)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    work(PIECE);
    CHECK(pthread_mutex_unlock(&mutex) == 0);
    return unused;
}

SCENARIO(a_lock_puts_work_in_a_row)
{
    run_workers(THREADS, work_with_the_lock);
    CHECK_THAT(now(), >, 0.9 * THREADS * PIECE);
}

static double held;
static mtx_t standard_mutex;
static enum {
    PLAIN,
    TIMED,
    STANDARD
} way;

static void *work_in_short_sections(void *unused)
{
    const struct timespec deadline = units_from_now(CLOCK_MONOTONIC, 10);
    for (int i = 0; i < 200; i++) {
        CHECK((way == PLAIN   ? pthread_mutex_lock(&mutex)
               : way == TIMED ? pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &deadline)
                              : mtx_lock(&standard_mutex)) == 0);
        const double before = busy();
        for (volatile int step = 0; step < 10000; step++)
            continue;
        held += busy() - before;
        CHECK((way == STANDARD ? mtx_unlock(&standard_mutex) : pthread_mutex_unlock(&mutex)) == 0);
    }
    return unused;
}

SCENARIO(short_sections_of_a_lock_do_not_overlap)
{
    CHECK(mtx_init(&standard_mutex, mtx_plain) == thrd_success);
    for (way = PLAIN; way <= STANDARD; way++) {
        const double began = now();
        held = 0;
        run_workers(THREADS, work_in_short_sections);
        CHECK_THAT(now() - began, >, 0.85 * held);
    }
}

static void *wake_in_order(void *argument)
{
    const int place = THREADS - 1 - (int)((struct worker *)argument - workers);
    rest(place + 1);
    CHECK(counter++ == place);
    return NULL;
}

SCENARIO(sleepers_wake_in_order)
{
    run_workers(THREADS, wake_in_order);
    CHECK_TIME(THREADS);
}

static void *signal_later(void *condition)
{
    rest(1);
    CHECK(pthread_mutex_lock(&mutex) == 0);
    counter = 1;
    CHECK(pthread_cond_signal(condition) == 0 && pthread_mutex_unlock(&mutex) == 0);
    return NULL;
}

SCENARIO(a_signalled_condition_does_not_time_out)
{
    static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    const struct timespec time = units_from_now(CLOCK_REALTIME, 2);
    const pthread_t thread = spawn(signal_later, &condition);
    CHECK(pthread_mutex_lock(&mutex) == 0);
    while (!counter)
        CHECK(pthread_cond_timedwait(&condition, &mutex, &time) == 0);
    CHECK_TIME(1);
    CHECK(pthread_mutex_unlock(&mutex) == 0);
    join(thread);
}

static void *spin_for_the_others(void *unused)
{
    work(PIECE);
    for (counter++; counter < THREADS;)
        continue;
    return unused;
}

SCENARIO(threads_that_spin_let_others_on)
{
    run_workers(THREADS, spin_for_the_others);
    CHECK_THAT(now(), >, 0.99 * THREADS * PIECE / 3);
}

#define RELAYS 60

static void *yield_until_its_turn(void *argument)
{
    for (int turn = (int)((struct worker *)argument - workers); turn < RELAYS; turn += 3) {
        while (counter < turn)
            (void)sched_yield();
        work(PIECE / 5);
        counter++;
    }
    return NULL;
}

/* Yielding is slow on the host, so the worker could get far ahead, and be seen too early. */
SCENARIO(threads_that_yield_see_no_work_before_it_is_done)
{
    run_workers(3, yield_until_its_turn);
    CHECK_THAT(now(), >, 0.75 * RELAYS * PIECE / 5);
}

static void *count_under_the_lock(void *unused)
{
    static double last;
    for (int i = 0; i < 2000; i++) {
        CHECK(pthread_mutex_lock(&mutex) == 0);
        const double time = now();
        CHECK(time >= last);
        last = time;
        counter = counter + 1;
        CHECK(pthread_mutex_unlock(&mutex) == 0);
    }
    return unused;
}

SCENARIO(time_never_goes_back_between_threads)
{
    run_workers(THREADS, count_under_the_lock);
    CHECK(counter == THREADS * 2000);
}

static void *sleep_long(void *unused)
{
    rest(100);
    return unused;
}

SCENARIO(a_sleeper_can_be_cancelled)
{
    void *result = NULL;
    const pthread_t thread = spawn(sleep_long, NULL);
    rest(1);
    CHECK(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0);
    CHECK(result == PTHREAD_CANCELED);
    CHECK_TIME(1);
}

static void *die_with_the_lock(void *lock)
{
    CHECK(pthread_mutex_lock(lock) == 0);
    rest(2);
    return NULL;
}

SCENARIO(a_robust_lock_outlives_its_owner)
{
    for (int i = 0; i < 2; i++) {
        pthread_mutex_t lock;
        pthread_mutexattr_t kind;
        (void)pthread_mutexattr_init(&kind);
        (void)pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
        (void)pthread_mutexattr_setprotocol(&kind, i ? PTHREAD_PRIO_INHERIT : PTHREAD_PRIO_NONE);
        (void)pthread_mutex_init(&lock, &kind);
        const pthread_t thread = spawn(die_with_the_lock, &lock);
        rest(1);
        CHECK(pthread_mutex_lock(&lock) == EOWNERDEAD);
        CHECK_TIME(2 * i + 2);
        CHECK(pthread_mutex_consistent(&lock) == 0 && pthread_mutex_unlock(&lock) == 0);
        join(thread);
    }
}

static void *make_a_long_call(void *unused)
{
    static char bytes[1 << 24];
    counter = 1;
    CHECK(getrandom(bytes, sizeof bytes, 0) > 0);
    (void)busy();
    counter = 2;
    return unused;
}

/* On one core. No host makes a random byte in a twentieth of a nanosecond. */
SCENARIO(_a_long_call_shares_its_core)
{
    int wakings = 0;
    const pthread_t thread = spawn(make_a_long_call, NULL);
    for (; counter<2; wakings += counter> 0)
        CHECK(usleep(20) == 0);
    join(thread);
    CHECK_THAT(wakings, >, 5);
}

SCENARIO(_deadlock)
{
    CHECK(pthread_mutex_lock(&mutex) == 0);
    rest(1);
    join(spawn(work_with_the_lock, NULL));
}

SCENARIO(_own_thread_pointer)
{
    static void *area[4096];
    area[2048] = &area[2048];
    (void)syscall(SYS_arch_prctl, ARCH_SET_FS, &area[2048]);
}
