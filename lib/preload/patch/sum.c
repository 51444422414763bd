#include "preload/patch/sum.h"

#include <Zydis/Zydis.h>

#define MOST_INSTRUCTIONS 32
#define REGISTERS 16
#define RAX 0
#define KEPT_BY_CALLS 0xf038

struct value {
    enum {
        UNKNOWN,
        OTHER,   /* at `path` */
        POINTER, /* the call's result */
        NUMBER,  /* what that points to */
        SUM,
    } kind;
    struct path path;
};

struct reading {
    struct value registers[REGISTERS];
    struct sum sum;
    uintptr_t next; /* instruction */
    bool has_stored;
    bool has_failed;
    ZydisDecodedInstruction instruction;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static bool is_traced(struct value value)
{
    return value.kind == POINTER || value.kind == NUMBER;
}

/* NULL unless it is a general register, or a part of one. */
static struct value *slot_of(struct reading *reading, ZydisRegister name)
{
    const ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
    return whole >= ZYDIS_REGISTER_RAX && whole <= ZYDIS_REGISTER_R15
               ? &reading->registers[whole - ZYDIS_REGISTER_RAX]
               : NULL;
}

static struct value in_register(struct reading *reading, ZydisRegister name)
{
    const struct value *const slot = slot_of(reading, name);
    return slot ? *slot : (struct value){.kind = UNKNOWN};
}

/* The number is no address, and the pointer is one only of the number. */
static struct value address_of(struct reading *reading, const ZydisDecodedOperandMem *memory)
{
    struct value base = in_register(reading, memory->base);
    if (memory->base == ZYDIS_REGISTER_RIP || memory->base == ZYDIS_REGISTER_NONE)
        base = (struct value){OTHER,
                              {.is_absolute = true, .offsets = {memory->base ? reading->next : 0}}};
    const bool is_plain =
        memory->index == ZYDIS_REGISTER_NONE && memory->segment != ZYDIS_REGISTER_FS;
    if (base.kind == POINTER && is_plain && memory->disp.value == 0)
        return base;
    reading->has_failed |= is_traced(base) || is_traced(in_register(reading, memory->index));
    if (base.kind != OTHER || !is_plain)
        return (struct value){.kind = UNKNOWN};
    base.path.offsets[base.path.loads] += (uint64_t)memory->disp.value;
    return base;
}

static struct value load(struct reading *reading, const ZydisDecodedOperandMem *memory)
{
    struct value value = address_of(reading, memory);
    if (value.kind == POINTER)
        return (struct value){.kind = NUMBER};
    /* A store may have changed a pointer on the way. */
    if (value.path.loads == SUM_MOST_LOADS || (reading->has_stored && value.path.loads > 0))
        return (struct value){.kind = UNKNOWN};
    value.path.loads++;
    return value;
}

static struct value read_operand(struct reading *reading, const ZydisDecodedOperand *operand)
{
    if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
        return in_register(reading, operand->reg.value);
    return operand->type == ZYDIS_OPERAND_TYPE_MEMORY ? load(reading, &operand->mem)
                                                      : (struct value){.kind = UNKNOWN};
}

static struct value add(struct reading *reading, struct value one, struct value other)
{
    if (!is_traced(one) && !is_traced(other))
        return (struct value){.kind = UNKNOWN};
    const struct value addend = one.kind == NUMBER ? other : one;
    reading->has_failed |=
        reading->sum.is_sum || addend.kind != OTHER || (one.kind != NUMBER && other.kind != NUMBER);
    reading->sum = (struct sum){.is_sum = true, .addend = addend.path};
    return (struct value){.kind = SUM};
}

/* Any other instruction must leave the number alone. */
static void execute_other(struct reading *reading)
{
    const ZydisDecodedOperand *const operands = reading->operands;
    const bool clears = reading->instruction.mnemonic == ZYDIS_MNEMONIC_XOR &&
                        operands[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                        operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                        operands[0].reg.value == operands[1].reg.value;
    for (size_t i = 0; i < reading->instruction.operand_count && !clears; i++) {
        if (operands[i].type != ZYDIS_OPERAND_TYPE_MEMORY &&
            !(operands[i].actions &
              (ZYDIS_OPERAND_ACTION_MASK_READ | ZYDIS_OPERAND_ACTION_CONDWRITE)))
            continue;
        const struct value value = read_operand(reading, &operands[i]);
        reading->has_failed |= is_traced(value);
        reading->sum.is_compared |=
            value.kind == SUM && reading->instruction.mnemonic == ZYDIS_MNEMONIC_CMP;
    }
    for (size_t i = 0; i < reading->instruction.operand_count; i++) {
        if (!(operands[i].actions & ZYDIS_OPERAND_ACTION_MASK_WRITE))
            continue;
        struct value *const slot = operands[i].type == ZYDIS_OPERAND_TYPE_REGISTER
                                       ? slot_of(reading, operands[i].reg.value)
                                       : NULL;
        if (slot)
            slot->kind = UNKNOWN;
        reading->has_stored |= operands[i].type == ZYDIS_OPERAND_TYPE_MEMORY;
    }
}

static void execute(struct reading *reading)
{
    const ZydisMnemonic mnemonic = reading->instruction.mnemonic;
    const ZydisDecodedOperand *const source = &reading->operands[1];
    struct value *const target = reading->instruction.operand_count_visible == 2 &&
                                         reading->operands[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
                                         reading->operands[0].size == 64
                                     ? slot_of(reading, reading->operands[0].reg.value)
                                     : NULL;
    if (mnemonic == ZYDIS_MNEMONIC_NOP)
        return;
    if (target && mnemonic == ZYDIS_MNEMONIC_MOV)
        *target = read_operand(reading, source);
    else if (target && mnemonic == ZYDIS_MNEMONIC_ADD)
        *target = add(reading, *target, read_operand(reading, source));
    else if (target && mnemonic == ZYDIS_MNEMONIC_LEA && source->mem.index == ZYDIS_REGISTER_NONE)
        *target = address_of(reading, &source->mem);
    else if (target && mnemonic == ZYDIS_MNEMONIC_LEA && source->mem.scale == 1 &&
             source->mem.disp.value == 0)
        *target = add(reading, in_register(reading, source->mem.base),
                      in_register(reading, source->mem.index));
    else
        execute_other(reading);
}

/* A compiler that needs the number twice loads it once, so a pointer that is left over is dead. It
 * is not where it could outlast a call, or be an argument. */
static bool may_live_on(const struct reading *reading)
{
    const bool is_call = reading->instruction.mnemonic == ZYDIS_MNEMONIC_CALL;
    for (unsigned i = 0; i < REGISTERS; i++) {
        const struct value value = reading->registers[i];
        const bool is_kept = KEPT_BY_CALLS >> i & 1;
        if (is_call ? is_traced(value) && i != RAX
                    : value.kind == NUMBER || (value.kind == POINTER && is_kept))
            return true;
    }
    return false;
}

static bool changes_course(const ZydisDecodedInstruction *instruction)
{
    const ZydisInstructionCategory category = instruction->meta.category;
    return category == ZYDIS_CATEGORY_CALL || category == ZYDIS_CATEGORY_RET ||
           category == ZYDIS_CATEGORY_COND_BR || category == ZYDIS_CATEGORY_UNCOND_BR;
}

struct sum sum_after_call(uintptr_t return_address)
{
    static struct reading reading; /* too large for a coroutine's stack */
    reading = (struct reading){.registers[RAX] = {.kind = POINTER}};
    for (unsigned i = 0; i < REGISTERS; i++) {
        if (KEPT_BY_CALLS >> i & 1)
            reading.registers[i] = (struct value){OTHER, {.start = i}};
    }
    ZydisDecoder decoder;
    (void)ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    uintptr_t at = return_address;
    for (unsigned count = 0; count < MOST_INSTRUCTIONS && !reading.has_failed; count++) {
        const ZydisDecodedInstruction *const instruction = &reading.instruction;
        if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, (const void *)at,
                                                 ZYDIS_MAX_INSTRUCTION_LENGTH, &reading.instruction,
                                                 reading.operands)))
            return (struct sum){0};
        reading.next = at += instruction->length;
        if (instruction->mnemonic == ZYDIS_MNEMONIC_JMP && instruction->raw.imm[0].is_relative)
            at += instruction->raw.imm[0].value.u;
        else if (changes_course(instruction))
            break;
        else
            execute(&reading);
    }
    return reading.has_failed || may_live_on(&reading) ? (struct sum){0} : reading.sum;
}
