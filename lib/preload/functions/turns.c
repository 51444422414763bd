#include "preload/functions/turns.h"

#define MAX_CPUS 64

static struct {
    const struct manner *manner; /* of the first; NULL if nobody can follow */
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

bool turns_follow(const struct function *function, struct registers *registers)
{
    if (!turns.manner || turns.count == MAX_CPUS)
        return false;
    const struct cpu cpu = cpu_of(function, registers);
    for (size_t i = 0; i < turns.count; i++) {
        if (turns.cpus[i].function == function && turns.cpus[i].number == cpu.number)
            return false;
    }
    turns.cpus[turns.count++] = cpu;
    return true;
}

void turns_begin(const struct function *function, struct registers *registers,
                 const struct manner *manner, uint64_t asked, uint64_t length)
{
    turns.manner = manner;
    turns.asked = asked;
    turns.length = length;
    turns.count = 0;
    turns.cpus[0] = cpu_of(function, registers);
    turns.count = 1;
}

void turns_end(void)
{
    turns.manner = NULL;
}

uint64_t turns_share(uint64_t asked)
{
    if (!turns.manner->scales_followers || turns.length >= turns.asked)
        return asked;
    __extension__ const unsigned __int128 scaled = (unsigned __int128)asked * turns.length;
    return sf_max(1, (uint64_t)(scaled / turns.asked));
}
