#include "harness.h"

#include "support/unwrapped.h"

enum {
    QUANTUM = 100,
    END = 8000,
    FIRST_ACT = 2050,
    ACT_SPACING = 1500,
    ROUNDS = 3
};
enum {
    LAST_EVENT_FROM = 6510
};

unsigned state = 1;
static unsigned observed;
static long tick;
static long offset;
static int events_seen;

__attribute__((weak)) void prepare(void)
{
}

__attribute__((weak)) void every_quantum(void)
{
}

__attribute__((weak)) void conclude(void)
{
}

/* The last event moves with what was observed: a speculative run that observed something else
 * than the real one would cut in the wrong place. */
static long next_event(void)
{
    if (events_seen == 0)
        return 555;
    if (events_seen <= ROUNDS)
        return FIRST_ACT + (events_seen - 1L) * ACT_SPACING + offset;
    return events_seen == ROUNDS + 1 ? LAST_EVENT_FROM + observed % 880 : END;
}

bool is_on_wrong_path(void)
{
    return next_event() <= tick;
}

void observe(const char *what, long value)
{
    printf("%ld: %s = %ld\n", tick, what, value);
    if (tick < LAST_EVENT_FROM)
        observed = observed * 31 + (unsigned)value;
    state += (unsigned)value;
}

void observe_result(const char *what, long result)
{
    observe(what, result < 0 ? -errno : result);
}

void observe_bytes(const char *what, const void *bytes, long count)
{
    unsigned sum = (unsigned)count;
    for (long i = 0; i < count; i++)
        sum = sum * 33 + ((const unsigned char *)bytes)[i];
    observe(what, sum);
}

static void deliver_events_before(long end)
{
    while (next_event() < end) {
        report_event((uint64_t)next_event());
        events_seen++;
        state ^= 0x5a5a5a5aU;
        printf("%ld: interrupt, state %08x\n", tick, state);
    }
}

int main(int argc, char **argv)
{
    offset = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
    prepare();
    if (!start_run())
        return 99;
    while (tick < END) {
        const uint64_t wanted = (uint64_t)(QUANTUM - tick % QUANTUM);
        const long until = tick + (long)next_quantum((uint64_t)tick, wanted);
        deliver_events_before(tick + 1);
        for (; tick < until; tick++) {
            state = state * 1664525 + 1013904223;
            if (tick % QUANTUM == QUANTUM / 4)
                every_quantum();
            const long since = tick - FIRST_ACT;
            if (since >= 0 && since % ACT_SPACING == 0 && since / ACT_SPACING < ROUNDS)
                act((int)(since / ACT_SPACING));
        }
        deliver_events_before(tick);
    }
    conclude();
    printf("final state %08x\n", state);
    return 0;
}
