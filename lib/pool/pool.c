/* The three calls, and where a process gets its crew from. */
#include "base/sized.h"
#include "base/units.h"
#include "contract/company.h"
#include "pool/crew.h"
#include "pool/donor.h"
#include "pool/gauge.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>

#define FIRST_RELEASED_SIZE SF_SIZE_THROUGH(struct specfork_pool_options, context)
/* A crew's quarters are one such block, and then one for each worker's stack. */
#define BLOCK (8 * SF_MIB)
#define STACK_GUARD ((size_t)64 << 10)

struct quarters {
    struct crew crew;
    struct gauge gauge;
};

static struct {
    struct specfork_pool_options options;
    bool is_eager; /* for tests: as many threads as asked for, in every long quantum */
    bool is_running;
    struct quarters *reserved; /* for each leader's own */
    struct quarters *of_pthreads;
    void *thread_pointers[CREW_MAX_THREADS];
} pool;

/* A handler for a signal of the process belongs on the simulator's thread. */
static sigset_t block_signals(void)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
    sigset_t signals;
    sigset_t before;
    (void)sigfillset(&signals);
    for (size_t i = 0; i < sizeof faults / sizeof faults[0]; i++)
        (void)sigdelset(&signals, faults[i]);
    (void)pthread_sigmask(SIG_BLOCK, &signals, &before);
    return before;
}

static void forget_pthreads(void)
{
    pool.of_pthreads = NULL;
}

static void *reserve(size_t size, int protection)
{
    void *const memory =
        mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

/* With fewer threads than asked for, the result is the same. */
static size_t prepare_threads(size_t wanted)
{
    pool.reserved = wanted > 1 ? reserve(wanted * BLOCK, PROT_NONE) : NULL;
    const sigset_t mask = block_signals();
    size_t threads = 1;
    while (pool.reserved && threads < wanted && donor_make(&pool.thread_pointers[threads]) == 0)
        threads++;
    (void)pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (threads < wanted)
        sf_say("the pool has %zu of its %zu threads; raise the limit on processes or on address "
               "space (ulimit -u, ulimit -v)",
               threads, wanted);
    return threads;
}

static int start(const struct specfork_pool_options *given)
{
    struct specfork_pool_options options = {0};
    const int error =
        sf_copy_sized("specfork_pool_start", &options, sizeof options, given, FIRST_RELEASED_SIZE);
    if (error)
        return error;
    if (pool.options.run) {
        sf_say("specfork_pool_start was called a second time and changes nothing; call it once");
        return -EALREADY;
    }
    if (!options.run || options.cores < 1 || options.cores > CREW_MAX_CORES) {
        sf_say("specfork_pool_start: set `run` to a function, and `cores` to 1 to %d",
               CREW_MAX_CORES);
        return -EINVAL;
    }
    pool.is_eager = secure_getenv("SPECFORK_PRIVATE_EAGER_POOL") != NULL;
    const uint64_t host_cores = specfork_private_host_cores();
    const uint64_t asked = options.threads ? options.threads : host_cores;
    const uint64_t useful = sf_min(options.cores, CREW_MAX_THREADS);
    options.threads =
        prepare_threads(sf_min(sf_min(asked, useful), pool.is_eager ? asked : host_cores));
    (void)pthread_atfork(NULL, NULL, forget_pthreads);
    pool.options = options;
    return 0;
}

int specfork_pool_start(const struct specfork_pool_options *options)
{
    const int saved_errno = errno;
    const int result = start(options);
    errno = saved_errno;
    return result;
}

static void *work_as_pthread(void *member)
{
    crew_work(member);
}

/* The first thread takes the seats of one that could not be started. */
__attribute__((cold)) static struct quarters *start_pthreads(void)
{
    const int saved_errno = errno;
    struct quarters *const quarters = reserve(sizeof *quarters, PROT_READ | PROT_WRITE);
    if (quarters) {
        crew_init(&quarters->crew, &pool.options);
        const sigset_t mask = block_signals();
        for (size_t i = 1; i < pool.options.threads; i++) {
            pthread_t thread;
            if (pthread_create(&thread, NULL, work_as_pthread, &quarters->crew.members[i]) == 0)
                (void)pthread_detach(thread);
        }
        (void)pthread_sigmask(SIG_SETMASK, &mask, NULL);
    }
    errno = saved_errno;
    return quarters;
}

__attribute__((cold)) static void start_workers(struct quarters *quarters)
{
    crew_init(&quarters->crew, &pool.options);
    for (size_t i = 1; i < pool.options.threads; i++) {
        char *const stack = (char *)quarters + i * BLOCK;
        (void)specfork_private_syscall(SYS_mprotect, (long)stack, STACK_GUARD, PROT_NONE);
        (void)specfork_private_start_worker(crew_work, &quarters->crew.members[i], stack + BLOCK,
                                            pool.thread_pointers[i]);
    }
}

/* NULL if this process has to run the cores alone. */
static struct quarters *find_quarters(void)
{
    const enum sf_company company = specfork_private_company();
    if (company == SF_COMPANY_OF_PTHREADS)
        return pool.of_pthreads = pool.of_pthreads ? pool.of_pthreads : start_pthreads();
    if (company == SF_COMPANY_OF_NOBODY ||
        !specfork_private_own_memory(pool.reserved, pool.options.threads * BLOCK))
        return NULL;
    if (!pool.reserved->crew.options.run)
        start_workers(pool.reserved);
    return pool.reserved;
}

static uint64_t clock_ns(void)
{
    struct timespec time = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * SF_SECOND + (uint64_t)time.tv_nsec;
}

/* `crew` is NULL for this thread alone. */
static void run_round(struct crew *crew, uint64_t now, uint64_t length)
{
    specfork_private_begin_round(crew != NULL);
    pool.is_running = true;
    if (crew)
        crew_run(crew, now, length);
    for (size_t core = 0; !crew && core < pool.options.cores; core++)
        pool.options.run(pool.options.context, core, now, length);
    pool.is_running = false;
    specfork_private_end_round(crew != NULL);
}

void specfork_pool_run(uint64_t now, uint64_t length)
{
    if (!pool.options.run || pool.is_running) {
        sf_say("specfork_pool_run was called %s, so no core can run; call it from the main loop, "
               "after specfork_pool_start",
               pool.is_running ? "by a core" : "with no pool");
        abort();
    }
    struct quarters *const quarters =
        length > 1 && pool.options.threads > 1 ? find_quarters() : NULL;
    if (quarters && pool.is_eager) {
        run_round(&quarters->crew, now, length);
    } else if (!quarters || gauge_is_brief(&quarters->gauge, length)) {
        run_round(NULL, now, length);
    } else {
        const uint64_t began = clock_ns();
        run_round(quarters->gauge.is_alone ? NULL : &quarters->crew, now, length);
        gauge_note(&quarters->gauge, length, clock_ns() - began);
    }
}

void specfork_pool_in_order(void (*act)(void *argument), void *argument)
{
    if (!crew_have_done(act, argument))
        act(argument);
}
