/* Random platforms give the coupled result in every mode. A platform has up to four initiators
 * with quanta of their own, which interrupt each other, and a device whose events are late,
 * announced ahead, of unknown time, or timed from an initiator's answer. */
#include "support/suite.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    SEEDS = 25,
    END = 12000,
    MAX_INITIATORS = 4,
    LONGEST_STEP = 3
};

struct initiator {
    uint64_t time;
    uint64_t quantum;
    uint64_t step; /* above 1, it overshoots its grants */
    uint64_t state;
    unsigned pending;
    uint64_t signal_at; /* of an interrupt that it has sent to the next initiator, or END */
};

static struct initiator initiators[MAX_INITIATORS];
static size_t initiator_count;
static uint64_t device_at;
static uint64_t device_random;
static bool announced;

struct result {
    uint64_t hash;
    struct specfork_counters counters;
};

static void plan_device_event(uint64_t now)
{
    device_at = now + 1 + below(&device_random, below(&device_random, 4) ? 3000 : 6);
    announced = below(&device_random, 4) == 0;
    if (announced)
        specfork_event(device_at);
}

static void fire_device(void)
{
    const uint64_t now = device_at;
    const bool is_timed = below(&device_random, 4) != 0;
    /* Unknown means within the latest quantum, which an overshoot leaves. */
    const bool may_be_unknown = initiator_count == 1 && initiators[0].step == 1;
    if (!announced)
        specfork_event(is_timed || !may_be_unknown ? now : SPECFORK_WHEN_UNKNOWN);
    const size_t target = below(&device_random, initiator_count);
    initiators[target].pending++;
    if (below(&device_random, 3) == 0 && target == 0)
        device_at = END; /* until the answer */
    else
        plan_device_event(now);
}

static void run_quantum(struct initiator *self)
{
    const uint64_t until = self->time + specfork_quantum(self->time, self->quantum);
    for (; self->time < until && self->time < END; self->time += self->step) {
        self->state = mix(self->state, self->pending);
        if (self->pending && device_at == END && self == initiators)
            plan_device_event(self->time + self->state % 50);
        else if (self->pending && self->signal_at == END && self != initiators)
            self->signal_at = self->time + 1 + self->state % 7;
        self->pending = 0;
    }
}

/* Within an instant: the device, then signals, then initiators, each in order. */
static bool step(void)
{
    struct initiator *next = initiators;
    struct initiator *sender = initiators;
    for (size_t i = 0; i < initiator_count; i++) {
        next = initiators[i].time < next->time ? &initiators[i] : next;
        sender = initiators[i].signal_at < sender->signal_at ? &initiators[i] : sender;
    }
    if (next->time >= END && device_at >= END && sender->signal_at >= END)
        return false;
    if (device_at <= next->time && device_at <= sender->signal_at && device_at < END) {
        fire_device();
    } else if (sender->signal_at <= next->time && sender->signal_at < END) {
        specfork_event(sender->signal_at);
        initiators[(size_t)(sender - initiators + 1) % initiator_count].pending++;
        sender->signal_at = END;
    } else {
        run_quantum(next);
    }
    return true;
}

static void simulate(const char *mode, uint64_t seed, struct result *result)
{
    const struct specfork_options options = {
        .size = sizeof options,
        .mode = mode,
        .lead = below(&seed, 2) * below(&seed, 30),
        .settle = below(&seed, 2) * below(&seed, 30),
    };
    initiator_count = below(&seed, 2) ? 1 : 1 + below(&seed, MAX_INITIATORS);
    for (size_t i = 0; i < initiator_count; i++)
        initiators[i] = (struct initiator){.quantum = 100 + below(&seed, 600),
                                           .step = 1 + below(&seed, 2) * below(&seed, LONGEST_STEP),
                                           .signal_at = END};
    device_random = seed;
    specfork_start(&options);
    plan_device_event(0);
    while (step())
        continue;
    for (size_t i = 0; i < initiator_count; i++)
        result->hash = mix(result->hash, initiators[i].state);
    result->counters = read_counters();
}

static struct result run(const char *mode, uint64_t seed)
{
    struct result result = {0};
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    const pid_t child = fork();
    if (child == 0) {
        simulate(mode, seed, &result);
        _exit(write(ends[1], &result, sizeof result) != sizeof result);
    }
    close(ends[1]);
    ck_assert_int_eq(read(ends[0], &result, sizeof result), sizeof result);
    close(ends[0]);
    waitpid(child, NULL, 0);
    return result;
}

static const char *const modes[][2] = {
    {"lockstep", "none"},    {"naive", "none"},        {"checkpoint", "none"},
    {"auto", "auto"},        {"lockstep", "scout"},    {"naive", "scout"},
    {"checkpoint", "scout"}, {"lockstep", "periodic"}, {"checkpoint", "periodic"},
};

START_TEST(every_mode_gives_the_coupled_result)
{
    unsigned plain_differs = 0;
    uint64_t rollbacks = 0;
    uint64_t forks = 0;
    uint64_t coupled_ticks = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        const struct result coupled = run("coupled", seed);
        setenv("SPECFORK_FORECAST", modes[_i][1], 1);
        const struct result exact = run(modes[_i][0], seed);
        unsetenv("SPECFORK_FORECAST");
        ck_assert_msg(exact.hash == coupled.hash, "seed %d", (int)seed);
        ck_assert_uint_eq(exact.counters.events, coupled.counters.events);
        ck_assert_uint_eq(exact.counters.missed, 0);
        plain_differs += run("off", seed).hash != coupled.hash;
        rollbacks += exact.counters.rollbacks;
        forks += exact.counters.forks;
        coupled_ticks += exact.counters.coupled_ticks;
    }
    ck_assert_uint_gt(plain_differs, SEEDS * 3 / 4);
    ck_assert_uint_gt(forks, SEEDS - 1);
    if (strcmp(modes[_i][1], "none") == 0)
        ck_assert_uint_gt(rollbacks, SEEDS);
    /* Mode auto is right to couple a simulator that is so much faster than a fork. */
    if (strcmp(modes[_i][0], "auto") != 0)
        ck_assert_uint_lt(coupled_ticks, SEEDS * END / 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_mode_gives_the_coupled_result, 0,
                        sizeof modes / sizeof modes[0]);
}
