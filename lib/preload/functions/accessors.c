#include "preload/functions/accessors.h"

#include "base/compiler.h"
#include "preload/functions/turns.h"
#include "preload/rehearsal/play.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"

#include <specfork-memory.h>

#define MAX_CPUS 64
#define WORDS_IN_PLAY 4096
#define MIXER UINT64_C(0x9e3779b97f4a7c15)

struct accessor {
    struct access_format format;
    bool is_write;
    struct place address;
    struct place size;
    struct place condition;
    struct place cpu;
};

void (*accessors_elsewhere)(uint64_t address, uint64_t length, bool is_write);
static bool are_named;
static bool has_seen[2]; /* a read, and a write */
static size_t cpu_count;
static struct cpu {
    uint64_t key;
    struct specfork_core *accesses;
} cpus[MAX_CPUS];

struct accessor *accessors_add(const struct access_format *format, bool is_write)
{
    struct accessor *const accessor = preload_allocate(sizeof *accessor);
    *accessor = (struct accessor){*format, .is_write = is_write};
    are_named = true;
    return accessor;
}

/* The runtime compares accesses once it has two cores. By a CPU's first access that is too late. */
void accessors_resolve(const struct function *function)
{
    struct accessor *const accessor = function->accessor;
    const struct access_format *const format = &accessor->format;
    accessor->address = place_resolve_number(function->flag, format->address, &function->subject);
    accessor->size = place_resolve_number(function->flag, format->size, &function->subject);
    accessor->condition =
        place_resolve_number(function->flag, format->condition, &function->subject);
    accessor->cpu = place_resolve_number(function->flag, format->cpu, &function->subject);
    for (size_t i = 0; i < 2 && !accessors_elsewhere && !preload_is_plain; i++)
        cpus[i].accesses = cpus[i].accesses ? cpus[i].accesses : preload_create_core();
}

static uint64_t value_at(const struct place *place, struct registers *registers, uint64_t otherwise)
{
    const void *const address = place->text ? place_find(place, registers) : NULL;
    return address ? place_read(place, address) : otherwise;
}

static struct specfork_core *core_of(const struct function *function, uint64_t key)
{
    for (size_t i = 0; i < cpu_count; i++) {
        if (cpus[i].key == key)
            return cpus[i].accesses;
    }
    if (cpu_count == MAX_CPUS)
        status_fail("'%s' was called for more than %d CPUs; give cpu= a place that has one value "
                    "for each CPU",
                    function->subject.name, MAX_CPUS);
    struct cpu *const cpu = &cpus[cpu_count++];
    *cpu = (struct cpu){key, cpu->accesses ? cpu->accesses : preload_create_core()};
    return cpu->accesses;
}

/* A rehearsal has no runtime. It has to know only that a stretch had an event. */
static void note_in_play(uint64_t cpu, uint64_t address, bool is_write)
{
    static struct word {
        uint64_t number;
        uint64_t cpu;
        bool is_written;
        bool is_shared;
    } words[WORDS_IN_PLAY];
    const uint64_t number = address / sizeof(uint32_t) + 1;
    struct word *const word = &words[(number * MIXER >> 32) % WORDS_IN_PLAY];
    if (word->number != number)
        *word = (struct word){number, cpu, false, false};
    word->is_written |= is_write;
    word->is_shared |= word->cpu != cpu;
    if (word->is_written && word->is_shared) {
        play_counts->events++;
        play_counts->stops++;
        *word = (struct word){number, cpu, false, false};
    }
}

void accessors_note_call(const struct function *function, struct registers *registers)
{
    const struct accessor *const accessor = function->accessor;
    const uint64_t address = value_at(&accessor->address, registers, 0);
    const uint64_t size = value_at(&accessor->size, registers, accessor->format.bytes);
    const bool is_write = accessor->is_write && (value_at(&accessor->condition, registers, 1) !=
                                                 0) != accessor->format.is_negated;
    has_seen[is_write] = true;
    if (accessors_elsewhere) {
        accessors_elsewhere(address, size, is_write);
        return;
    }
    const uint64_t cpu = value_at(&accessor->cpu, registers, turns_current);
    if (cpu == TURN_OF_NOBODY || preload_is_plain)
        return;
    if (SF_UNLIKELY(play))
        note_in_play(cpu, address, is_write);
    else if (preload_is_started)
        (is_write ? specfork_write : specfork_read)(core_of(function, cpu), address, size,
                                                    SPECFORK_WHEN_UNKNOWN);
}

bool accessors_are_named(void)
{
    return are_named;
}

const char *accessors_find_gap(void)
{
    if (!are_named || preload_is_plain)
        return NULL;
    if (!has_seen[0] || !has_seen[1])
        return "--read and --write did not see both loads and stores, so shared memory is not "
               "exact; name the functions of each";
    if (!accessors_elsewhere && cpu_count < 2)
        return "--read and --write saw no more than one CPU, so they made nothing exact; if there "
               "are several, add cpu=PLACE to each, with what tells them apart";
    return NULL;
}
