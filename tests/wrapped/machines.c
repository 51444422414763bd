/* machines KIND QUANTUM: small simulators, one for each reason why a result can differ from the
 * coupled one. All have a timer, whose interrupt is raised by timer_raise(). */
#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef LINKED
#include <specfork.h>
#else
#define specfork_start(options) 0
#define specfork_quantum(now, wanted) (wanted)
#define specfork_event(when) (void)(when)
#endif

#define FUNCTION static __attribute__((noinline, used))
#define END 200000

struct core {
    uint64_t retired;
    bool is_reserved;
};

static struct {
    bool uart, disk, store, cores, reservation, charged, log, count, timed, random, rounds, greedy,
        polled, bus, twins, aligned, busy, tardy, moving;
} has;

static struct core cores[2];
static uint64_t quantum;
static volatile uint64_t hidden_quantum; /* which cannot be told by its value */
static uint64_t now;
static uint64_t calls;
static uint64_t mail;
static uint64_t timer_due = 12345;
static const char *volatile pending;

FUNCTION void timer_raise(void)
{
    pending = "timer";
}

FUNCTION void uart_raise(void)
{
    pending = "uart";
}

FUNCTION void disk_raise(void)
{
    pending = "disk";
}

FUNCTION void memory_store(uint64_t value)
{
    mail = value;
}

static inline void execute(struct core *core)
{
    const uint64_t phase = core->retired++ % 50021;
    if (has.cores && core == &cores[0] && phase == 20555 && has.bus)
        memory_store(core->retired);
    else if (has.cores && core == &cores[0] && phase == 20555)
        mail = core->retired;
    if (has.cores && core == &cores[1] && mail) {
        printf("mail %" PRIu64 " at %" PRIu64 "\n", mail, core->retired);
        mail = 0;
    }
    core->is_reserved |= has.reservation && phase == 30400;
    if (has.reservation && phase == 30403)
        puts(core->is_reserved ? "stored" : "lost the reservation");
}

FUNCTION void core_run(struct core *core, uint64_t ticks)
{
    if (core == cores && pending) {
        printf("%s interrupt at %" PRIu64 "\n", pending, core->retired);
        pending = NULL;
    }
    for (uint64_t i = 0; i < ticks; i++)
        execute(core);
    core->is_reserved = false;
    core->retired += has.charged;
}

static inline bool has_passed(uint64_t tick, uint64_t ticks)
{
    return tick < now && tick >= now - ticks;
}

static inline void poll_timer(void)
{
    if (timer_due < now) {
        specfork_event(timer_due);
        timer_raise();
        timer_due += 40009;
    }
}

/* The kernel notes a thread's core in its rseq(2) area. The last word there is free to imitate
 * that. */
static void move_to_host_core(uint64_t core)
{
    extern const ptrdiff_t rseq_offset __asm__("__rseq_offset") __attribute__((weak));
    if (&rseq_offset)
        ((volatile uint32_t *)((char *)__builtin_thread_pointer() + rseq_offset))[7] +=
            (uint32_t)core << 8;
}

FUNCTION uint64_t machine_step(uint64_t ticks)
{
    if (has.polled)
        poll_timer();
    if (has.moving)
        move_to_host_core(ticks);
    ticks = has.greedy ? ~hidden_quantum : ticks;
    for (size_t i = 0; i <= (has.cores || has.twins); i++)
        core_run(&cores[i], ticks);
    now += ticks;
    calls++;
    if (has.log)
        printf("  sync %" PRIu64 "\n", now);
    if (!has.polled && (!has.rounds || now % quantum == 0))
        poll_timer();
    if (has.uart && has_passed(77321, ticks))
        uart_raise();
    if ((has.aligned && has_passed((now - 1) / 20000 * 20000, ticks) && now > 20000) ||
        (has.busy && has_passed((now - 1) / 700 * 700, ticks)))
        uart_raise();
    if (has.tardy && has_passed(77321, ticks))
        pending = "tardy";
    if (has.tardy && has_passed(77324, ticks))
        specfork_event(77324);
    if (has.disk && has_passed(150432, ticks))
        disk_raise();
    if (has.store && has_passed(77321, ticks))
        pending = "stored";
    return ticks;
}

static void choose(const char *kinds)
{
#define CHOOSE(kind) has.kind = strstr(kinds, #kind)
    CHOOSE(uart), CHOOSE(disk), CHOOSE(store), CHOOSE(cores), CHOOSE(reservation), CHOOSE(charged);
    CHOOSE(log), CHOOSE(count), CHOOSE(timed), CHOOSE(random), CHOOSE(rounds), CHOOSE(greedy);
    CHOOSE(polled), CHOOSE(bus), CHOOSE(twins), CHOOSE(aligned), CHOOSE(busy), CHOOSE(tardy);
    CHOOSE(moving);
}

int main(int argc, char **argv)
{
    if (argc != 3 || specfork_start(NULL) != 0)
        return 2;
    choose(argv[1]);
    quantum = strtoull(argv[2], NULL, 10);
    hidden_quantum = ~quantum;
    if (has.random)
        timer_due += (uint64_t)getpid() % 20000;
    while (now < END)
        machine_step(specfork_quantum(now, quantum));
    printf("retired %" PRIu64 "\n", cores[0].retired);
    if (has.count)
        printf("%" PRIu64 " calls\n", calls);
    struct timespec time;
    if (has.timed && clock_gettime(CLOCK_MONOTONIC, &time) == 0)
        printf("took %ld.%09ld s (+-1%%)\n", time.tv_sec, time.tv_nsec);
    return 0;
}
