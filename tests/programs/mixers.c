/* mixers net|rtl SYNC SEED [trace]: one or two CPUs drive two mixers, whose memory is made from the
 * seed, and look at their results before they are ready. With `trace`, eager prints each DMA. */
#include "examples/accel/mixer.h"
#include "platform/mix.h"

#include <inttypes.h>
#include <specfork.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#pragma weak mixer_attach_rtl

enum {
    END = 400000,
    MIXERS = 2,
    BUFFER_WORDS = 2048,
    LEVELS = 4
};

static uint32_t ram[MIXERS][2][BUFFER_WORDS];
static struct driver {
    struct specfork_port *port;
    uint64_t state;
    uint64_t next_start;
    uint64_t next_look;
    bool line;
} drivers[MIXERS];
static struct specfork_accel *accel;
static struct specfork_level *levels[LEVELS];
static uint64_t seed;
static uint64_t step_time;
static bool traces, is_in_access, reports_touches;

static uint64_t below(uint64_t limit)
{
    return next_random(&seed) % limit;
}

static int transfer(void *context, uint64_t address, void *data, size_t size, int is_write)
{
    (void)context;
    char *const bytes = (char *)ram + address;
    memcpy(is_write ? bytes : data, is_write ? data : bytes, size);
    if (traces && !is_in_access)
        printf("%" PRIu64 " %c %" PRIu64 " %08x\n", step_time, "rw"[is_write], address,
               *(uint32_t *)data);
    return 0;
}

static void interrupt(void *context, struct specfork_port *port, int level, uint64_t when)
{
    (void)context;
    drivers[port == drivers[1].port].line = level;
    if (traces)
        printf("%" PRIu64 " line %d\n", when, level);
}

static uint64_t use(const struct driver *driver, uint64_t now, uint64_t offset, uint64_t value,
                    int is_write)
{
    is_in_access = true;
    if (specfork_accel_access(driver->port, now, offset, 4, &value, is_write) != 0)
        exit(1);
    is_in_access = false;
    return value;
}

static uint64_t address_of(const uint32_t *word)
{
    return (uint64_t)((const char *)word - (const char *)ram);
}

static uint32_t *touch(uint64_t now, uint32_t *word)
{
    if (reports_touches)
        specfork_accel_touch(accel, now, address_of(word), sizeof *word);
    return word;
}

static void drive(size_t number, uint64_t now)
{
    struct driver *const driver = &drivers[number];
    const uint64_t state = driver->state = mix(driver->state, now);
    if (driver->line) {
        printf("%" PRIu64 " mixer %zu is done\n", now, number);
        use(driver, now, MIXER_CLEAR, 1, 1);
        driver->next_start = now + 1 + state % 40000;
    } else if (now == driver->next_start) {
        *touch(now, &ram[number][0][state % 4]) = (uint32_t)state;
        use(driver, now, MIXER_SOURCE, address_of(ram[number][0]), 1);
        use(driver, now, MIXER_TARGET, address_of(ram[number][1]), 1);
        use(driver, now, MIXER_START, state % 4 ? state / 4 % 300 : state / 4 % 3, 1);
    } else if (now >= driver->next_look) {
        /* At the other's, so that two CPUs meet at one device. */
        if (state % 8 == 0)
            driver->state += use(&drivers[1 - number], now, MIXER_START, 0, 0);
        driver->state += *touch(now, &ram[1 - number][1][state / 8 % 4]);
        driver->next_look = now + state % 3000;
    }
}

static struct specfork_level *add_level(size_t number, struct specfork_level *under, bool is_cache)
{
    struct specfork_level_options options = {.size = sizeof options, .below = under};
    options.latency = below(12);
    options.reply_latency = below(6);
    options.open_requests = below(4);
    options.cache_size = is_cache ? UINT64_C(32) << below(6) : 0;
    options.cache_line = 16;
    options.cache_ways = 2;
    return levels[number] = specfork_accel_add_level(accel, &options);
}

static void build(const char *kind, const char *sync, size_t cpus)
{
    const struct specfork_accel_options options = {
        sizeof options, sync, 500, transfer, interrupt, NULL, cpus == 1, reports_touches};
    accel = specfork_accel_create(&options);
    struct specfork_level *const shared = add_level(1, add_level(0, NULL, false), below(2));
    for (size_t i = 0; i < MIXERS; i++) {
        struct specfork_level *const link = add_level(2 + i, shared, false);
        const uint64_t period = 1 + below(3);
        drivers[i].port = (strcmp(kind, "rtl") == 0 ? mixer_attach_rtl : mixer_attach_net)(
            accel, period, below(8) ? link : NULL);
        drivers[i].next_start = below(1000);
        for (size_t word = 0; word < BUFFER_WORDS; word++)
            ram[i][0][word] = (uint32_t)next_random(&seed);
    }
}

static void run(size_t cpus)
{
    for (uint64_t now = 0, granted; now < END; now += granted) {
        step_time = now;
        granted = specfork_accel_quantum(accel, now, 1000 - now % 1000);
        if (granted == 0)
            exit(1);
        for (size_t cpu = 0; cpu < cpus; cpu++) {
            for (uint64_t tick = now; tick < now + granted; tick++) {
                for (size_t number = cpu; number < MIXERS; number += cpus)
                    drive(number, tick);
            }
        }
    }
    step_time = END;
    if (specfork_accel_finish(accel, END) != 0)
        exit(1);
}

int main(int argc, char **argv)
{
    if (argc < 4 || (strcmp(argv[2], "exact") == 0 && specfork_start(NULL) != 0))
        return 2;
    seed = strtoull(argv[3], NULL, 10);
    traces = argc > 4;
    const size_t cpus = 1 + seed % 2;
    reports_touches = seed / 2 % 2 == 0;
    build(argv[1], argv[2], cpus);
    run(cpus);
    for (size_t i = 0; i < LEVELS; i++) {
        struct specfork_level_usage usage = {.size = sizeof usage};
        specfork_level_get_usage(levels[i], &usage);
        printf("level %zu: %" PRIu64 " requests, %" PRIu64 " hits, waited %" PRIu64 "\n", i,
               usage.requests, usage.hits, usage.waited);
    }
    printf("states %016" PRIx64 " %016" PRIx64 "\n", drivers[0].state, drivers[1].state);
    specfork_accel_destroy(accel);
    return 0;
}
