#include "preload/functions/leaps.h"

#include "preload/functions/loop.h"

/* Too many other leaps would be multiples of a shorter one. */
#define LEAST_QUANTUM 32

struct reading {
    uint64_t now;
    unsigned known; /* a bit for each clock */
    uint32_t values[MANNER_MAX_CLOCKS];
};

static struct {
    const struct manner *manner;
    struct site site;
    uint64_t cuts; /* in a row */
    struct reading reading;
    uint64_t ran_before;
    /* A bit for each clock. */
    unsigned suspects;
    unsigned gone_back;
} latest;
static uint64_t leaps;
static uint64_t whole_leaps;

static struct reading read_clocks(const struct manner *manner, const struct registers *registers)
{
    struct reading reading = {.now = loop.now};
    for (size_t i = 0; i < MANNER_MAX_CLOCKS && manner->clocks[i].address; i++) {
        const struct clock_word *const clock = &manner->clocks[i];
        /* What no argument leads to any more may have been freed. */
        if (clock->is_on_heap && !is_behind_argument((uintptr_t)clock->address, registers))
            continue;
        reading.values[i] = clock_word_read(clock);
        reading.known |= 1U << i;
    }
    return reading;
}

/* A clock may trail by one call, so that one must have been cut too. A leap counts only if it lasts
 * until the next call, as a register may have served for something else. A jump to the next
 * deadline is exact, and is a multiple of the quantum only by chance. */
uintptr_t leaps_look(const struct manner *manner, const struct registers *registers)
{
    if (manner != latest.manner || latest.cuts == 0 ||
        !site_equals(site_of(registers), latest.site)) {
        latest.cuts = latest.suspects = 0;
        return 0;
    }
    const struct reading reading = read_clocks(manner, registers);
    const uint64_t ran = reading.now - latest.reading.now;
    unsigned suspects = 0;
    unsigned gone_back = 0;
    bool has_leapt = false;
    uintptr_t confirmed = 0;
    for (size_t i = 0; i < MANNER_MAX_CLOCKS && latest.cuts > 1; i++) {
        const uint32_t change = reading.values[i] - latest.reading.values[i];
        gone_back |= (unsigned)((int32_t)change < 0) << i;
        if (!(reading.known & latest.reading.known & ~latest.gone_back & 1U << i) ||
            (int32_t)change <= 0)
            continue;
        const bool is_leap = change > ran + latest.ran_before + LEAST_QUANTUM / 2;
        const bool is_whole =
            change % manner->quantum == 0 || (change - ran) % manner->quantum == 0;
        if (latest.suspects & 1U << i && (is_whole || !is_leap))
            confirmed = (uintptr_t)manner->clocks[i].address;
        has_leapt |= is_leap;
        suspects |= (unsigned)(is_leap && is_whole) << i;
    }
    latest.ran_before = ran;
    latest.suspects = suspects;
    latest.gone_back = gone_back;
    whole_leaps += confirmed != 0;
    const bool is_usual = 2 * whole_leaps > leaps;
    leaps += has_leapt;
    return is_usual ? confirmed : 0;
}

void leaps_note_call(bool is_cut)
{
    latest.manner = loop.manner;
    latest.cuts = is_cut && loop.manner->quantum >= LEAST_QUANTUM ? latest.cuts + 1 : 0;
    if (latest.cuts == 0)
        return;
    latest.site = site_of(loop.registers);
    latest.reading = read_clocks(loop.manner, loop.registers);
}
