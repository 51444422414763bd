#include "pool/crew.h"

#include "base/compiler.h"
#include "contract/company.h"
#include "contract/private.h"

#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>

/* A pause takes 5 to 50 ns. A thread stays awake through a checkpoint or a rewind, as waking it
 * takes as long as several quanta. */
#define PAUSES_PER_YIELD 512
#define PAUSES_TO_SLEEP 16384

enum seat_state {
    DONE,
    FREE,
    RUNNING,
    ASKING, /* for its `act` */
    HELD,   /* it is free, but must not begin now */
};

static SF_THREAD struct place {
    struct crew *crew; /* NULL unless this thread is in a core's code */
    size_t core;
    bool is_first;
} place;

static unsigned find_processor(void)
{
    unsigned processor = 0;
    (void)specfork_private_syscall(SYS_getcpu, (long)&processor, 0, 0);
    return processor;
}

void crew_init(struct crew *crew, const struct specfork_pool_options *options)
{
    crew->options = *options;
    crew->first_processor = find_processor();
    for (size_t i = 0; i < options->threads; i++)
        crew->members[i] = (struct member){crew, i};
}

/* The thread that is waited for may need this processor. */
static void pause_once(unsigned *pauses)
{
    __builtin_ia32_pause();
    if (++*pauses % PAUSES_PER_YIELD == 0)
        (void)specfork_private_syscall(SYS_sched_yield, 0, 0, 0);
}

static bool change(struct seat *seat, unsigned from, unsigned to)
{
    return atomic_compare_exchange_strong(&seat->state, &from, to);
}

static void run_if_free(struct crew *crew, size_t core, bool is_first)
{
    struct seat *const seat = &crew->seats[core];
    if (!change(seat, FREE, RUNNING))
        return;
    if (!is_first)
        __asm__ volatile("ldmxcsr %0; fldcw %1" : : "m"(crew->sse_control), "m"(crew->x87_control));
    const struct place outer = place;
    place = (struct place){crew, core, is_first};
    crew->options.run(crew->options.context, core, crew->now, crew->length);
    place = outer;
    if (!is_first)
        specfork_private_leave_turn();
    atomic_store_explicit(&seat->state, DONE, memory_order_release);
}

static void run_own_seats(struct crew *crew, size_t number)
{
    for (size_t core = number; core < crew->options.cores; core += crew->options.threads)
        run_if_free(crew, core, number == 0);
}

/* Linux often starts or wakes a thread beside its waker, and takes milliseconds to part them. */
static void move_away(const struct crew *crew)
{
    const unsigned taken = crew->first_processor;
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    if (find_processor() != taken || taken >= CPU_SETSIZE ||
        specfork_private_syscall(SYS_sched_getaffinity, 0, sizeof allowed, (long)&allowed) < 0)
        return;
    cpu_set_t others = allowed;
    CPU_CLR(taken, &others);
    if (specfork_private_syscall(SYS_sched_setaffinity, 0, sizeof others, (long)&others) == 0)
        (void)specfork_private_syscall(SYS_sched_setaffinity, 0, sizeof allowed, (long)&allowed);
}

static uint32_t await_round(struct crew *crew, uint32_t last)
{
    for (unsigned pauses = 0; crew->round == last; pause_once(&pauses)) {
        if (pauses < PAUSES_TO_SLEEP)
            continue;
        crew->sleepers++;
        (void)specfork_private_syscall(SYS_futex, (long)&crew->round, FUTEX_WAIT_PRIVATE, last);
        crew->sleepers--;
        move_away(crew);
    }
    return crew->round;
}

void crew_work(void *member)
{
    struct crew *const crew = ((const struct member *)member)->crew;
    const size_t number = ((const struct member *)member)->number;
    move_away(crew);
    for (uint32_t round = 0;;) {
        round = await_round(crew, round);
        run_own_seats(crew, number);
        for (size_t core = crew->options.threads; core < crew->options.cores; core++) {
            if (crew->round == round && crew->seats[core].state == FREE)
                run_if_free(crew, core, false);
        }
    }
}

static void stop_above(struct crew *crew, size_t core)
{
    unsigned pauses = 0;
    for (struct seat *seat = &crew->seats[core + 1]; seat < crew->seats + crew->options.cores;
         seat++) {
        (void)change(seat, FREE, HELD);
        while (seat->state == RUNNING)
            pause_once(&pauses);
    }
}

static void act_for(struct crew *crew, size_t core)
{
    struct seat *const seat = &crew->seats[core];
    stop_above(crew, core);
    const struct place outer = place;
    place.crew = NULL;
    seat->act(seat->argument);
    place = outer;
    for (size_t other = core + 1; other < crew->options.cores; other++)
        (void)change(&crew->seats[other], HELD, FREE);
    seat->state = RUNNING;
}

/* For the first thread: sees to it that the cores below `end` get done. One that it runs meanwhile
 * is lower than any that waits further out on its stack, and so never waits for that. */
static void finish_below(struct crew *crew, size_t end)
{
    unsigned pauses = 0;
    for (size_t core = 0; core < end;) {
        const unsigned state = crew->seats[core].state;
        if (state == DONE)
            core++;
        else if (state == FREE)
            run_if_free(crew, core, true);
        else if (state == ASKING)
            act_for(crew, core);
        else
            pause_once(&pauses);
    }
}

void crew_run(struct crew *crew, uint64_t now, uint64_t length)
{
    crew->now = now;
    crew->length = length;
    __asm__ volatile("stmxcsr %0; fnstcw %1" : "=m"(crew->sse_control), "=m"(crew->x87_control));
    for (size_t core = crew->options.cores; core-- > 0;)
        atomic_store_explicit(&crew->seats[core].state, FREE, memory_order_release);
    crew->round++;
    if (crew->sleepers > 0) {
        crew->first_processor = find_processor();
        (void)specfork_private_syscall(SYS_futex, (long)&crew->round, FUTEX_WAKE_PRIVATE, INT_MAX);
    }
    run_own_seats(crew, 0);
    finish_below(crew, crew->options.cores);
}

bool crew_have_done(void (*act)(void *argument), void *argument)
{
    struct crew *const crew = place.crew;
    if (!crew)
        return false;
    const size_t core = place.core;
    struct seat *const seat = &crew->seats[core];
    seat->act = act;
    seat->argument = argument;
    seat->state = ASKING;
    if (place.is_first) {
        finish_below(crew, core);
        act_for(crew, core);
    }
    for (unsigned pauses = 0; seat->state == ASKING;)
        pause_once(&pauses);
    return true;
}
