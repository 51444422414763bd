#include "platform/cpu_system.h"

#include "platform/cpu_atomic.h"
#include "platform/instruction.h"
#include "platform/mix.h"

#include <string.h>

#define MSTATUS_MIE 0x8U
#define MSTATUS_MPIE 0x80U
#define MSTATUS_MPP 0x1800U
#define MISA_RV32IMA 0x40001101U
#define INTERRUPT_BIT 0x80000000U
#define ALL_INTERRUPTS (1U << IRQ_SOFTWARE | 1U << IRQ_TIMER | 1U << IRQ_EXTERNAL)

enum {
    ECALL = 0x00000073,
    EBREAK = 0x00100073,
    MRET = 0x30200073,
    WFI = 0x10500073
};

static void trap(struct cpu *cpu, uint32_t cause, uint32_t value)
{
    const bool vectored = (cpu->mtvec & 1) && (cause & INTERRUPT_BIT);
    cpu->mepc = cpu->pc;
    cpu->mcause = cause;
    cpu->mtval = value;
    if (!(cause & INTERRUPT_BIT))
        cpu->instret_offset--; /* the instruction does not retire */
    cpu->mstatus = (cpu->mstatus & MSTATUS_MIE ? MSTATUS_MPIE : 0) | MSTATUS_MPP;
    cpu->pc = (cpu->mtvec & ~3U) + (vectored ? 4 * (cause & ~INTERRUPT_BIT) : 0);
    if (cpu->pc - RAM_BASE >= cpu->bus->ram_size) {
        cpu->state = CPU_HALTED;
        cpu->trapped_without_handler = true;
    }
}

void cpu_take_interrupt(struct cpu *cpu)
{
    static const uint32_t by_priority[] = {IRQ_EXTERNAL, IRQ_SOFTWARE, IRQ_TIMER};
    for (size_t i = 0; i < 3 && (cpu->mstatus & MSTATUS_MIE); i++) {
        if (cpu->mip & cpu->mie & (1U << by_priority[i])) {
            cpu->interrupted_pc_hash = mix(mix(cpu->interrupted_pc_hash, cpu->pc), cpu->time);
            trap(cpu, INTERRUPT_BIT | by_priority[i], 0);
        }
    }
}

struct csr {
    uint32_t value;
    uint32_t *storage; /* NULL if writes are ignored */
    uint32_t writable;
    uint64_t count;   /* of a counter: both halves */
    uint64_t *offset; /* through which it is written */
};

static struct csr stored(uint32_t *storage, uint32_t writable)
{
    return (struct csr){.value = *storage, .storage = storage, .writable = writable};
}

static unsigned half_of(uint32_t number)
{
    return number & 0x80 ? 32 : 0;
}

static struct csr counter(uint32_t number, uint64_t elapsed, uint64_t *offset)
{
    const uint64_t count = elapsed + *offset;
    return (struct csr){(uint32_t)(count >> half_of(number)), .count = count, .offset = offset};
}

/* The next instruction reads what was written, so this one is not counted. */
static void write_counter(const struct csr *csr, uint32_t number, uint32_t value)
{
    const uint64_t other_half = csr->count & ~((uint64_t)UINT32_MAX << half_of(number));
    *csr->offset += (other_half | (uint64_t)value << half_of(number)) - csr->count - 1;
}

static bool find_csr(struct cpu *cpu, uint32_t number, struct csr *csr)
{
    const uint64_t cycles = cpu->time / CPU_INSTRUCTION_NS;
    *csr = (struct csr){0};
    switch (number) {
    case 0x300: *csr = stored(&cpu->mstatus, MSTATUS_MIE | MSTATUS_MPIE); break;
    case 0x301: csr->value = MISA_RV32IMA; break;
    case 0x304: *csr = stored(&cpu->mie, ALL_INTERRUPTS); break;
    case 0x305: *csr = stored(&cpu->mtvec, ~2U); break;
    case 0x340: *csr = stored(&cpu->mscratch, ~0U); break;
    case 0x341: *csr = stored(&cpu->mepc, ~3U); break;
    case 0x342: *csr = stored(&cpu->mcause, ~0U); break;
    case 0x343: *csr = stored(&cpu->mtval, ~0U); break;
    case 0x344: csr->value = cpu->mip; break;
    case 0xb00:
    case 0xb80:
    case 0xc00:
    case 0xc80: /* cycle */ *csr = counter(number, cycles, &cpu->cycle_offset); break;
    case 0xc01:
    case 0xc81: /* time */ csr->value = (uint32_t)(cycles >> half_of(number)); break;
    case 0xb02:
    case 0xb82:
    case 0xc02:
    case 0xc82: /* instret */
        *csr = counter(number, cpu->instructions, &cpu->instret_offset);
        break;
    case 0xf11:
    case 0xf12:
    case 0xf13: break; /* vendor, architecture, implementation */
    case 0xf14: csr->value = cpu->mhartid; break;
    default: return false;
    }
    return true;
}

static void finish(struct cpu *cpu, uint32_t rd, uint32_t result)
{
    if (rd != 0)
        cpu->x[rd] = result;
    cpu->pc += 4;
}

static bool access_csr(struct cpu *cpu, uint32_t word)
{
    const uint32_t number = word >> 20;
    const uint32_t operation = funct3_of(word) & 3;
    const uint32_t operand = funct3_of(word) & 4 ? rs1_of(word) : cpu->x[rs1_of(word)];
    const bool writes = operation == 1 || rs1_of(word) != 0;
    struct csr csr;
    if (operation == 0 || !find_csr(cpu, number, &csr) || (writes && number >> 10 == 3))
        return false;
    const uint32_t values[] = {0, operand, csr.value | operand, csr.value & ~operand};
    if (writes && csr.storage)
        *csr.storage = (csr.value & ~csr.writable) | (values[operation] & csr.writable);
    if (writes && csr.offset)
        write_counter(&csr, number, values[operation]);
    finish(cpu, rd_of(word), csr.value);
    return true;
}

static bool execute_system(struct cpu *cpu, uint32_t word)
{
    if (word == ECALL || word == EBREAK) {
        trap(cpu, word == ECALL ? ENVIRONMENT_CALL : BREAKPOINT, 0);
    } else if (word == MRET) {
        cpu->mstatus = (cpu->mstatus & MSTATUS_MPIE ? MSTATUS_MIE : 0) | MSTATUS_MPIE | MSTATUS_MPP;
        cpu->pc = cpu->mepc;
    } else if (word == WFI) {
        if (!(cpu->mip & cpu->mie))
            cpu->state = CPU_WAITING;
        finish(cpu, 0, 0);
    } else {
        return access_csr(cpu, word);
    }
    return true;
}

/* A narrow access reaches the low bits of a register. */
static bool access_device(struct cpu *cpu, uint32_t word)
{
    const bool is_write = opcode_of(word) == OP_STORE;
    const uint32_t funct3 = funct3_of(word);
    if (funct3 == 3 || funct3 > (is_write ? 2U : 5U))
        return false;
    const uint32_t unused_bits = 32 - (8U << (funct3 & 3));
    const uint32_t address =
        cpu->x[rs1_of(word)] + (is_write ? immediate_s(word) : immediate_i(word));
    struct transaction transaction = {
        .address = address,
        .is_write = is_write,
        .value = cpu->x[rs2_of(word)] << unused_bits >> unused_bits,
        .initiator = cpu->mhartid,
        .time = cpu->time,
    };
    if (cpu->accesses)
        specfork_access(cpu->accesses, address, sizeof transaction.value, cpu->time, is_write);
    if (!bus_transport(cpu->bus, &transaction)) {
        trap(cpu, is_write ? STORE_FAULT : LOAD_FAULT, address);
        return true;
    }
    cpu->time += transaction.delay;
    const uint32_t high = transaction.value << unused_bits;
    finish(cpu, is_write ? 0 : rd_of(word),
           funct3 & 4 ? high >> unused_bits : (uint32_t)((int32_t)high >> unused_bits));
    return true;
}

static bool access_atomically(struct cpu *cpu, uint32_t word)
{
    const uint32_t address = cpu->x[rs1_of(word)];
    if (!cpu_atomic_is_valid(word))
        return false;
    if (address % 4 != 0)
        trap(cpu, cpu_atomic_is_load(word) ? MISALIGNED_LOAD : MISALIGNED_STORE, address);
    else if (address - RAM_BASE >= cpu->bus->ram_size)
        trap(cpu, cpu_atomic_is_load(word) ? LOAD_FAULT : STORE_FAULT, address);
    else
        finish(cpu, rd_of(word), cpu_atomic_execute(cpu, word, address));
    return true;
}

/* The fast loop declines a valid jump only if its target is misaligned. */
static bool fail_jump(struct cpu *cpu, uint32_t word)
{
    const uint32_t funct3 = funct3_of(word);
    if (opcode_of(word) == OP_JAL)
        trap(cpu, MISALIGNED_FETCH, cpu->pc + immediate_j(word));
    else if (opcode_of(word) == OP_JALR && funct3 == 0)
        trap(cpu, MISALIGNED_FETCH, (cpu->x[rs1_of(word)] + immediate_i(word)) & ~1U);
    else if (opcode_of(word) == OP_BRANCH && funct3 != 2 && funct3 != 3)
        trap(cpu, MISALIGNED_FETCH, cpu->pc + immediate_b(word));
    else
        return false;
    return true;
}

static bool execute(struct cpu *cpu, uint32_t word)
{
    switch (opcode_of(word)) {
    case OP_SYSTEM: return execute_system(cpu, word);
    case OP_LOAD:
    case OP_STORE: return access_device(cpu, word);
    case OP_ATOMIC: return access_atomically(cpu, word);
    case OP_FENCE:
        if (funct3_of(word) > 1)
            return false;
        finish(cpu, 0, 0);
        return true;
    default: return fail_jump(cpu, word);
    }
}

void cpu_step_slowly(struct cpu *cpu)
{
    if (cpu->pc - RAM_BASE >= cpu->bus->ram_size) {
        trap(cpu, FETCH_FAULT, cpu->pc);
        return;
    }
    uint32_t word;
    memcpy(&word, cpu->bus->ram + (cpu->pc - RAM_BASE), sizeof word);
    if (!execute(cpu, word))
        trap(cpu, ILLEGAL_INSTRUCTION, word);
}
