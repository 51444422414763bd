/* sharer SCENARIO SEED CORES THREADS QUANTUM: cores that share memory, one instruction a tick.
 * With 0 threads they take turns without a pool. */
#include "platform/mix.h"
#include "support/unwrapped.h"

#include <fenv.h>
#include <specfork-pool.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define GAP UINT64_C(9000) /* between a core's uses of what is shared */

enum {
    END = 120000,
    MAX_CORES = 8,
    PAGES = 16,
    PAGE = 4096,
    LOCK = 0,
    FLAG = 8,
    PAIR = 16,
    DEVICE = 64,
    SHARED_BYTES = 160,
    NO_RESERVATION = PAGE
};

static struct core {
    _Alignas(128) uint64_t state;
    uint64_t time;
    uint64_t due;
    unsigned number;
    uint64_t phase;
    _Atomic unsigned reserved;
    struct specfork_core *accesses;
} cores[MAX_CORES];
static unsigned core_count;
static unsigned char memory[PAGES * PAGE];

/* Pages lie all over the 64-bit address space, and the last ends with it. */
static uint64_t address_of(unsigned offset)
{
    return ((uint64_t)(offset / PAGE + 1) << 60) - PAGE + offset % PAGE;
}

static uint64_t load(struct core *core, unsigned offset, unsigned size)
{
    uint64_t value = 0;
    if (!is_unwrapped)
        specfork_read(core->accesses, address_of(offset), size, core->time);
    memcpy(&value, memory + offset, size);
    return value;
}

static void store(struct core *core, unsigned offset, unsigned size, uint64_t value)
{
    if (!is_unwrapped)
        specfork_write(core->accesses, address_of(offset), size, core->time);
    memcpy(memory + offset, &value, size);
    for (unsigned i = 0; i < core_count && offset < PAGE; i++) {
        if (cores[i].reserved + 3 - offset < size + 3)
            cores[i].reserved = NO_RESERVATION;
    }
}

static void print_state(void *argument)
{
    const struct core *const core = argument;
    printf("%u at %llu: %llx\n", core->number, (unsigned long long)core->time,
           (unsigned long long)core->state);
}

static void use_device(struct core *core)
{
    if (is_unwrapped) {
        print_state(core);
        return;
    }
    specfork_write(core->accesses, DEVICE, 1, core->time);
    specfork_pool_in_order(print_state, core);
}

static void work(struct core *core)
{
    const unsigned size = 1 + core->state % 8;
    const unsigned offset = (1 + core->number) * PAGE + (unsigned)(core->state >> 8) % 600;
    if (core->state >> 32 & 1)
        store(core, offset, size, core->state);
    core->state = mix(core->state, load(core, offset, size));
}

static bool is_due(struct core *core)
{
    if (core->time < core->due)
        return false;
    core->state = mix(core->state, 1);
    core->due = core->time + 1 + core->state % (core->state >> 40 & 1 ? 4 * GAP : 20);
    return true;
}

/* To a page that another core has had to itself. */
static void visit(struct core *core)
{
    const unsigned offset =
        (1 + (core->number + 1) % core_count) * PAGE + (unsigned)(core->state >> 8) % 600;
    if (core->state >> 33 & 1)
        store(core, offset, 4, core->state);
    else
        core->state += load(core, offset, 8);
}

static void step_visit(struct core *core)
{
    if (core->number == 0 && core->time % (END / 3) == END / 3 - 777)
        visit(core);
    work(core);
}

/* Accesses of any size and alignment, a counter with reservations, and a device. */
static void step_random(struct core *core)
{
    const unsigned size = 1 + (core->state >> 16) % 8;
    const unsigned offset = (unsigned)(core->state >> 24) % SHARED_BYTES;
    const unsigned choice = (unsigned)(core->state >> 48) % 8;
    if (core->phase > 0 && --core->phase == 0) {
        const uint64_t count = load(core, LOCK, 4);
        core->state += core->reserved;
        if (core->reserved == LOCK)
            store(core, LOCK, 4, count + 1);
    } else if (!is_due(core)) {
        if (choice == 0 && core->number % 2 == 0)
            core->state += load(core, offset, size);
        work(core);
    } else if (choice == 4) {
        visit(core);
    } else if (choice < 4) {
        store(core, choice == 0 ? LOCK : offset, size, core->state);
    } else if (choice < 7) {
        core->state += load(core, LOCK, 4);
        core->reserved = LOCK;
        core->phase = 1 + core->state % (2 * GAP);
    } else {
        use_device(core);
    }
}

static void step_flag(struct core *core)
{
    if (core->number > 0)
        core->state = mix(core->state, load(core, FLAG, 4));
    else if (is_due(core))
        store(core, FLAG, 4, core->state);
    else
        work(core);
}

/* Neighbours in one line, and one event so that plain decoupling differs. */
static void step_words(struct core *core)
{
    const unsigned own = DEVICE + core->number;
    core->state = mix(core->state, load(core, own, 1) + load(core, FLAG, 4));
    store(core, own, 1, core->state);
    if (core->number == 1 && core->time == END / 2 + 77)
        store(core, FLAG, 4, 1);
}

/* The waiting core swaps in every tick. With more than one, a swap that changes nothing has to
 * pass for a read. */
static void step_lock(struct core *core)
{
    if (core->phase == 0) {
        core->phase = load(core, LOCK, 4) ? 0 : GAP + core->state % GAP;
        if (core->phase > 0 || core_count == 2)
            store(core, LOCK, 4, 1);
        core->state++;
    } else if (--core->phase == 1) {
        store(core, LOCK, 4, 0);
        use_device(core);
    }
}

static void step_untimed(struct core *core)
{
    const uint64_t time = core->time;
    const bool writes = core->number == 0 && is_due(core);
    core->time = SPECFORK_WHEN_UNKNOWN;
    if (writes)
        store(core, FLAG, 4, core->state);
    core->state = mix(core->state, load(core, FLAG, 4));
    core->time = time;
}

/* More than a quantum has room for, in lines and in one access. */
static void step_huge(struct core *core)
{
    for (uint64_t i = 0; i < 70000 && core->time == 3 * GAP && !is_unwrapped; i++)
        specfork_read(core->accesses, (i << 32) + ((uint64_t)core->number << 20), 4, core->time);
    if (core->number == 0 && is_due(core)) {
        if (!is_unwrapped)
            specfork_write(core->accesses, 1, UINT64_MAX, core->time);
        memset(memory, (int)(core->state & 0xff), PAGE);
    }
    core->state = mix(core->state, load(core, FLAG, 4));
}

/* In order, a core never sees a time from the future. */
static bool sees_future(struct core *core)
{
    if (core->number == 0 && is_due(core))
        store(core, PAIR, 8, core->time);
    const uint64_t stamp = load(core, PAIR, 8);
    core->state = mix(core->state, stamp);
    return stamp > core->time;
}

static void step_crash(struct core *core)
{
    if (sees_future(core))
        __builtin_trap();
}

static void step_hang(struct core *core)
{
    for (volatile bool hangs = sees_future(core) && core->time < 3 * GAP; hangs;)
        continue;
}

/* What only the first thread may do in a leader. */
static void step_call(struct core *core)
{
    if (core->time % 100 == 0)
        core->state += access("/", F_OK) == 0;
    step_flag(core);
}

static void step_library(struct core *core)
{
    static _Thread_local volatile double third;
    char *const text = malloc(64);
    third = (double)(core->state >> 11) / 3;
    core->state += (uint64_t)snprintf(text, 64, "%.1f", third) + (uint64_t)(third * 1024);
    free(text);
    step_flag(core);
}

static const struct scenario {
    const char *name;
    void (*step)(struct core *core);
} scenarios[] = {
    {"random", step_random}, {"visit", step_visit},     {"flag", step_flag},
    {"words", step_words},   {"lock", step_lock},       {"untimed", step_untimed},
    {"huge", step_huge},     {"crash", step_crash},     {"hang", step_hang},
    {"call", step_call},     {"library", step_library}, {NULL, NULL},
};

static void run_core(void *scenario, size_t number, uint64_t now, uint64_t length)
{
    struct core *const core = &cores[number];
    for (core->time = now; core->time < now + length; core->time++)
        ((const struct scenario *)scenario)->step(core);
}

int main(int argc, char **argv)
{
    const struct scenario *scenario = scenarios;
    while (argc == 6 && scenario->name && strcmp(scenario->name, argv[1]) != 0)
        scenario++;
    if (argc != 6 || !scenario->name || !start_run())
        return 2;
    uint64_t seed = strtoull(argv[2], NULL, 0);
    core_count = (unsigned)strtoul(argv[3], NULL, 0);
    const size_t threads = is_unwrapped ? 0 : strtoul(argv[4], NULL, 0);
    const uint64_t quantum = strtoull(argv[5], NULL, 0);
    for (unsigned i = 0; i < core_count; i++) {
        cores[i].state = next_random(&seed);
        cores[i].due = cores[i].state % GAP;
        cores[i].number = i;
        cores[i].reserved = NO_RESERVATION;
        cores[i].accesses = is_unwrapped ? NULL : specfork_core_create();
    }
    const struct specfork_pool_options pool = {sizeof pool, core_count, threads, run_core,
                                               (void *)scenario};
    if (threads > 0 && specfork_pool_start(&pool) != 0)
        return 2;
    (void)fesetround(FE_UPWARD);
    puts("begins");
    for (uint64_t now = 0, length; now < END; now += length) {
        length = next_quantum(now, END - now < quantum ? END - now : quantum);
        if (threads > 0)
            specfork_pool_run(now, length);
        for (size_t i = 0; i < core_count && threads == 0; i++)
            run_core((void *)scenario, i, now, length);
    }
    for (size_t i = 0; i < sizeof memory; i++)
        cores[0].state = mix(cores[0].state, memory[i]);
    for (unsigned i = 0; i < core_count; i++)
        print_state(&cores[i]);
    return 0;
}
