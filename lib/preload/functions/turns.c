#include "preload/functions/turns.h"

#include "preload/functions/loop.h"

#define MAX_CPUS 64
#define LOWEST_OBJECT ((uint64_t)4 << 20)

uint64_t turns_current = TURN_OF_NOBODY;

static struct {
    const struct manner *manner; /* of the first; NULL if nobody can follow */
    uint64_t start;
    uint64_t asked;
    uint64_t length;
    size_t count;
    struct cpu {
        const struct function *function;
        uint64_t number;
    } cpus[MAX_CPUS];
} turns;

static struct cpu cpu_of(const struct function *function, struct registers *registers)
{
    const void *const named = function->cpu.text ? place_find(&function->cpu, registers) : NULL;
    if (named)
        return (struct cpu){function, place_read(&function->cpu, named)};
    const unsigned argument = turns.manner->cpu_argument;
    const bool has_argument = argument && (turns.count == 0 || turns.cpus[0].function == function);
    return (struct cpu){function, has_argument ? (uint32_t)*hook_argument(registers, argument) : 0};
}

static void take_turn(struct cpu cpu)
{
    turns.cpus[turns.count++] = cpu;
    turns_current = (uintptr_t)cpu.function << 20 ^ cpu.number;
}

bool turns_follow(const struct function *function, struct registers *registers)
{
    if (!turns.manner || turns.count == MAX_CPUS)
        return false;
    const struct cpu cpu = cpu_of(function, registers);
    for (size_t i = 0; i < turns.count; i++) {
        if (turns.cpus[i].function == function && turns.cpus[i].number == cpu.number)
            return false;
    }
    take_turn(cpu);
    return true;
}

void turns_begin(const struct function *function, struct registers *registers,
                 const struct manner *manner, uint64_t asked, uint64_t length)
{
    turns.manner = manner;
    turns.start = loop.now;
    turns.asked = asked;
    turns.length = length;
    turns.count = 0;
    take_turn(cpu_of(function, registers));
}

void turns_end(void)
{
    turns.manner = NULL;
}

static bool is_first_argument(const struct place *place)
{
    return place_is_argument(place) && place->argument == 1;
}

static bool has_object(const struct function *function, const struct registers *registers)
{
    const enum type_kind kind = function->subject.signature.arguments[0].kind;
    return kind == TYPE_POINTER ||
           (kind == TYPE_UNKNOWN && function->subject.argument > 1 &&
            registers->arguments[0] >= LOWEST_OBJECT && !is_first_argument(&function->clock) &&
            !is_first_argument(&function->elapsed));
}

/* The objects of a --step may be whole machines, which have no time in common. */
bool turns_meet_stranger(const struct function *function, const struct registers *registers,
                         const struct manner *manner)
{
    static struct cpu current;
    static struct cpu before;
    const struct cpu cpu = {function, registers->arguments[0]};
    if ((cpu.function == current.function && cpu.number == current.number) ||
        function->role == ROLE_OF_STEP || !has_object(function, registers))
        return false;
    const bool is_back = cpu.function == before.function && cpu.number == before.number;
    before = current;
    current = cpu;
    return is_back && manner->is_played && !manner->has_followers;
}

uint64_t turns_share(uint64_t asked)
{
    const bool is_short_already = turns.manner->followers_quantum ? !turns.manner->scales_followers
                                                                  : asked <= loop.now - turns.start;
    if (is_short_already || turns.length >= turns.asked)
        return asked;
    __extension__ const unsigned __int128 scaled = (unsigned __int128)asked * turns.length;
    return sf_max(1, (uint64_t)(scaled / turns.asked));
}
