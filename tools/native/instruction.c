#include "native/instruction.h"

#include "base/compiler.h"
#include "io/memory.h"

#include <Zydis/Zydis.h>

#define CARRY 0x1
#define PARITY 0x4
#define ADJUST 0x10
#define ZERO 0x40
#define SIGN 0x80
#define OVERFLOW 0x800
#define ALL_FLAGS (CARRY | PARITY | ADJUST | ZERO | SIGN | OVERFLOW)

enum operation {
    MOVE,
    EXTEND_SIGN,
    SWAP_BYTES,
    EXCHANGE,
    AND,
    OR,
    XOR,
    ADD,
    SUBTRACT,
    NEGATE,
    INVERT,
    MULTIPLY
};

static const struct rule {
    ZydisMnemonic mnemonic;
    enum operation operation;
    uint64_t flags; /* that it sets */
} rules[] = {
    {ZYDIS_MNEMONIC_MOV, MOVE, 0},
    {ZYDIS_MNEMONIC_MOVZX, MOVE, 0},
    {ZYDIS_MNEMONIC_MOVNTI, MOVE, 0},
    {ZYDIS_MNEMONIC_MOVSX, EXTEND_SIGN, 0},
    {ZYDIS_MNEMONIC_MOVSXD, EXTEND_SIGN, 0},
    {ZYDIS_MNEMONIC_MOVBE, SWAP_BYTES, 0},
    {ZYDIS_MNEMONIC_XCHG, EXCHANGE, 0},
    {ZYDIS_MNEMONIC_AND, AND, ALL_FLAGS},
    {ZYDIS_MNEMONIC_TEST, AND, ALL_FLAGS},
    {ZYDIS_MNEMONIC_OR, OR, ALL_FLAGS},
    {ZYDIS_MNEMONIC_XOR, XOR, ALL_FLAGS},
    {ZYDIS_MNEMONIC_ADD, ADD, ALL_FLAGS},
    {ZYDIS_MNEMONIC_INC, ADD, ALL_FLAGS & ~CARRY},
    {ZYDIS_MNEMONIC_SUB, SUBTRACT, ALL_FLAGS},
    {ZYDIS_MNEMONIC_CMP, SUBTRACT, ALL_FLAGS},
    {ZYDIS_MNEMONIC_DEC, SUBTRACT, ALL_FLAGS & ~CARRY},
    {ZYDIS_MNEMONIC_NEG, NEGATE, ALL_FLAGS},
    {ZYDIS_MNEMONIC_NOT, INVERT, 0},
    {ZYDIS_MNEMONIC_IMUL, MULTIPLY, CARRY | OVERFLOW},
};

struct machine {
    greg_t *registers;
    register_access access;
    void *context;
    bool is_refused;
};

struct result {
    uint64_t value;
    uint64_t flags;
};

static uint64_t mask_of(unsigned bits)
{
    return UINT64_MAX >> (64 - bits);
}

static int64_t with_sign(uint64_t value, unsigned bits)
{
    return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

/* NULL unless it is a general register. */
static greg_t *place_of(greg_t *registers, ZydisRegister name)
{
    static const int places[] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                 REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                 REG_R12, REG_R13, REG_R14, REG_R15};
    const size_t number =
        ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name) - ZYDIS_REGISTER_RAX;
    return number < SF_COUNT(places) ? &registers[places[number]] : NULL;
}

static unsigned shift_of(ZydisRegister name)
{
    return name >= ZYDIS_REGISTER_AH && name <= ZYDIS_REGISTER_BH ? 8 : 0;
}

static uint64_t load(struct machine *machine, const ZydisDecodedOperand *operand)
{
    uint64_t value = 0;
    if (operand->type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
        return operand->imm.value.u;
    if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
        value = (uint64_t)*place_of(machine->registers, operand->reg.value) >>
                shift_of(operand->reg.value);
    else
        machine->is_refused |= !machine->access(machine->context, operand->size / 8, &value, false);
    return value & mask_of(operand->size);
}

static void store(struct machine *machine, const ZydisDecodedOperand *operand, uint64_t value)
{
    value &= mask_of(operand->size);
    if (machine->is_refused)
        return;
    if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY) {
        machine->is_refused = !machine->access(machine->context, operand->size / 8, &value, true);
        return;
    }
    greg_t *const place = place_of(machine->registers, operand->reg.value);
    const unsigned shift = shift_of(operand->reg.value);
    const uint64_t kept = operand->size < 32 ? ~(mask_of(operand->size) << shift) : 0;
    *place = (greg_t)(((uint64_t)*place & kept) | value << shift);
}

static struct result add(uint64_t a, uint64_t b, unsigned bits, bool subtracts)
{
    const uint64_t value = (subtracts ? a - b : a + b) & mask_of(bits);
    const uint64_t overflow = (subtracts ? a ^ b : ~(a ^ b)) & (a ^ value);
    return (struct result){value, ((subtracts ? a < b : value < a) ? CARRY : 0) |
                                      ((a ^ b ^ value) & ADJUST) |
                                      (with_sign(overflow, bits) < 0 ? OVERFLOW : 0)};
}

static struct result multiply(uint64_t a, uint64_t b, unsigned bits)
{
    int64_t product;
    const bool overflows =
        __builtin_mul_overflow(with_sign(a, bits), with_sign(b, bits), &product) ||
        product != with_sign((uint64_t)product, bits);
    return (struct result){(uint64_t)product, overflows ? CARRY | OVERFLOW : 0};
}

/* `b` is the source as it was loaded, with `source_bits`. */
static struct result compute(enum operation operation, uint64_t a, uint64_t b, unsigned bits,
                             unsigned source_bits)
{
    b &= mask_of(bits);
    switch (operation) {
    case EXTEND_SIGN: return (struct result){(uint64_t)with_sign(b, source_bits), 0};
    case SWAP_BYTES: return (struct result){__builtin_bswap64(b) >> (64 - bits), 0};
    case AND: return (struct result){a & b, 0};
    case OR: return (struct result){a | b, 0};
    case XOR: return (struct result){a ^ b, 0};
    case ADD: return add(a, b, bits, false);
    case SUBTRACT: return add(a, b, bits, true);
    case NEGATE: return add(0, a, bits, true);
    case INVERT: return (struct result){~a, 0};
    case MULTIPLY: return multiply(a, b, bits);
    default: return (struct result){b, 0};
    }
}

static void execute(struct machine *machine, const struct rule *rule,
                    const ZydisDecodedOperand *operands, size_t count)
{
    const ZydisDecodedOperand *const target = &operands[0];
    const ZydisDecodedOperand *const source = &operands[count - 1];
    const ZydisDecodedOperand *const first = count == 3 ? &operands[1] : target;
    const uint64_t a = first->actions & ZYDIS_OPERAND_ACTION_MASK_READ ? load(machine, first) : 0;
    const uint64_t b = count > 1 ? load(machine, source) : 1;
    struct result result = compute(rule->operation, a, b, target->size, source->size);
    if (target->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        store(machine, target, result.value);
    if (rule->operation == EXCHANGE)
        store(machine, source, a);
    result.flags |= (result.value == 0 ? ZERO : 0) |
                    (with_sign(result.value, target->size) < 0 ? SIGN : 0) |
                    (__builtin_parityll(result.value & UINT8_MAX) ? 0 : PARITY);
    greg_t *const flags = &machine->registers[REG_EFL];
    *flags = (greg_t)(((uint64_t)*flags & ~rule->flags) | (result.flags & rule->flags));
}

static const struct rule *find_rule(const ZydisDisassembledInstruction *instruction,
                                    greg_t *registers)
{
    const ZydisDecodedInstruction *const info = &instruction->info;
    for (size_t i = 0; i < info->operand_count_visible; i++) {
        const ZydisDecodedOperand *const operand = &instruction->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER &&
            !place_of(registers, operand->reg.value))
            return NULL;
    }
    if (info->mnemonic == ZYDIS_MNEMONIC_IMUL && info->operand_count_visible == 1)
        return NULL;
    for (size_t i = 0; i < SF_COUNT(rules); i++) {
        if (rules[i].mnemonic == info->mnemonic)
            return &rules[i];
    }
    return NULL;
}

static bool decode(const uint8_t *code, size_t size, ZydisDisassembledInstruction *instruction)
{
    return ZYAN_SUCCESS(
        ZydisDisassembleIntel(ZYDIS_MACHINE_MODE_LONG_64, 0, code, size, instruction));
}

enum completion instruction_complete(const uint8_t *code, size_t size, greg_t *registers,
                                     register_access access, void *context)
{
    ZydisDisassembledInstruction instruction;
    const struct rule *const rule =
        decode(code, size, &instruction) ? find_rule(&instruction, registers) : NULL;
    if (!rule)
        return UNKNOWN_INSTRUCTION;
    struct machine machine = {registers, access, context, false};
    execute(&machine, rule, instruction.operands, instruction.info.operand_count_visible);
    registers[REG_RIP] += instruction.info.length;
    return machine.is_refused ? REFUSED_BY_DEVICE : COMPLETED;
}

char *instruction_text(const uint8_t *code, size_t size)
{
    ZydisDisassembledInstruction instruction;
    return format_text("%s", decode(code, size, &instruction) ? instruction.text : "(invalid)");
}
