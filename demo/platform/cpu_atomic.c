#include "platform/cpu_atomic.h"

#include "platform/instruction.h"

#include <stdatomic.h>

enum operation {
    ADD = 0,
    SWAP = 1,
    LOAD_RESERVED = 2,
    STORE_CONDITIONAL = 3,
    XOR = 4,
    OR = 8,
    AND = 12,
    MIN = 16,
    MAX = 20,
    MIN_UNSIGNED = 24,
    MAX_UNSIGNED = 28,
};

static enum operation operation_of(uint32_t word)
{
    return (enum operation)(word >> 27);
}

bool cpu_atomic_is_load(uint32_t word)
{
    return operation_of(word) == LOAD_RESERVED;
}

bool cpu_atomic_is_valid(uint32_t word)
{
    return funct3_of(word) == 2 && (operation_of(word) < XOR || operation_of(word) % 4 == 0) &&
           !(cpu_atomic_is_load(word) && rs2_of(word) != 0);
}

static uint32_t combine(enum operation operation, uint32_t old, uint32_t operand)
{
    switch (operation) {
    case ADD: return old + operand;
    case XOR: return old ^ operand;
    case OR: return old | operand;
    case AND: return old & operand;
    case MIN: return (int32_t)old < (int32_t)operand ? old : operand;
    case MAX: return (int32_t)old > (int32_t)operand ? old : operand;
    case MIN_UNSIGNED: return old < operand ? old : operand;
    case MAX_UNSIGNED: return old > operand ? old : operand;
    case LOAD_RESERVED: return old;
    default: return operand;
    }
}

/* The host's atomics keep a lock working in plain decoupling on threads. */
uint32_t cpu_atomic_execute(struct cpu *cpu, uint32_t word, uint32_t address)
{
    const enum operation operation = operation_of(word);
    _Atomic uint32_t *const cell = (_Atomic uint32_t *)(cpu->bus->ram + (address - RAM_BASE));
    uint32_t old = *cell;
    uint32_t value;
    bool fails;
    do {
        fails = operation == STORE_CONDITIONAL &&
                (cpu->reserved_address != address || cpu->reserved_value != old);
        value = fails ? old : combine(operation, old, cpu->x[rs2_of(word)]);
    } while (value != old && !atomic_compare_exchange_weak(cell, &old, value));

    /* So any number of cores can spin on a lock that is taken. */
    if (cpu->accesses && value == old)
        specfork_read(cpu->accesses, address, sizeof value, cpu->time);
    else if (cpu->accesses && code_overlaps(cpu->bus->code, address, sizeof value))
        specfork_event(cpu->time);
    else if (cpu->accesses)
        specfork_write(cpu->accesses, address, sizeof value, cpu->time);
    if (operation == LOAD_RESERVED || operation == STORE_CONDITIONAL) {
        cpu->reserved_address = operation == LOAD_RESERVED ? address : 0;
        cpu->reserved_value = old;
    }
    return operation == STORE_CONDITIONAL ? fails : old;
}
