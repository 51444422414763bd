#include "preload/stage/flow.h"

#include "base/compiler.h"
#include "preload/stage/regions.h"
#include "preload/stage/stage.h"
#include "preload/stage/stepper.h"

#include <Zydis/Zydis.h>

#define MOST_INSTRUCTIONS 6000
#define MAX_MARKED_WORDS 512
#define WORD sizeof(uint32_t)

static struct flow_findings *found;
static ZydisDecoder decoder;
static unsigned instructions;
static uint8_t register_marks[ZYDIS_REGISTER_MAX_VALUE + 1];
static struct marked_word {
    uintptr_t address;
    uint8_t mark;
} words[MAX_MARKED_WORDS];
static size_t word_count;

struct step {
    const greg_t *registers;
    ZydisDecodedInstruction instruction;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static ZydisRegister whole(ZydisRegister name)
{
    if (ZydisRegisterGetClass(name) == ZYDIS_REGCLASS_FLAGS)
        return ZYDIS_REGISTER_RFLAGS;
    const ZydisRegister largest =
        ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
    return largest ? largest : name;
}

static uint64_t value_of(const struct step *step, ZydisRegister name)
{
    static const int slots[] = {REG_RAX, REG_RCX, REG_RDX, REG_RBX, REG_RSP, REG_RBP,
                                REG_RSI, REG_RDI, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                REG_R12, REG_R13, REG_R14, REG_R15};
    if (name == ZYDIS_REGISTER_RIP)
        return (uint64_t)step->registers[REG_RIP] + step->instruction.length;
    const size_t index = (size_t)whole(name) - ZYDIS_REGISTER_RAX;
    return index < SF_COUNT(slots) ? (uint64_t)step->registers[slots[index]] : 0;
}

static uintptr_t address_of(const struct step *step, const ZydisDecodedOperand *operand)
{
    const ZydisDecodedOperandMem *const memory = &operand->mem;
    uintptr_t address = value_of(step, memory->base) +
                        value_of(step, memory->index) * memory->scale +
                        (uint64_t)memory->disp.value;
    if (memory->segment == ZYDIS_REGISTER_FS)
        address += (uintptr_t)__builtin_thread_pointer();
    const bool is_push = operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN &&
                         memory->base == ZYDIS_REGISTER_RSP &&
                         (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE);
    return is_push ? address - operand->size / 8 : address;
}

static struct marked_word *find_word(uintptr_t address)
{
    for (size_t i = 0; i < word_count; i++) {
        if (words[i].address == address)
            return &words[i];
    }
    return NULL;
}

static uint8_t mark_in_memory(uintptr_t address, size_t size)
{
    for (uintptr_t at = address & ~(WORD - 1); at < address + size; at += WORD) {
        const struct marked_word *const word = find_word(at);
        if (word)
            return word->mark;
    }
    return 0;
}

static void mark_memory(uintptr_t address, size_t size, uint8_t mark)
{
    for (uintptr_t at = address & ~(WORD - 1); at < address + size; at += WORD) {
        struct marked_word *const word = find_word(at);
        if (word)
            *word = words[--word_count];
        if (mark && word_count < MAX_MARKED_WORDS)
            words[word_count++] = (struct marked_word){at, mark};
    }
}

static void note_read(uint8_t mark, unsigned bits)
{
    if (!found->bytes_first_read[mark])
        found->bytes_first_read[mark] = (uint8_t)(bits / 8);
}

static void list_read(const struct step *step, const ZydisDecodedOperand *operand)
{
    const struct flow_read read = {address_of(step, operand), operand->size / 8U};
    for (size_t i = 0; i < found->read_count; i++) {
        if (found->reads[i].address == read.address)
            return;
    }
    if (read.bytes <= WORD && found->read_count < FLOW_MAX_READS &&
        regions_at((uintptr_t)step->registers[REG_RIP]).owner == REGION_SIMULATOR)
        found->reads[found->read_count++] = read;
}

static uint8_t read_operand(const struct step *step, const ZydisDecodedOperand *operand)
{
    const bool reads = operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ;
    uint8_t mark = 0;
    if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER && reads) {
        mark = register_marks[whole(operand->reg.value)];
    } else if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY) {
        const uint8_t by_address = (uint8_t)sf_max(register_marks[whole(operand->mem.base)],
                                                   register_marks[whole(operand->mem.index)]);
        if (operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN) {
            note_read(by_address, step->operands[0].size);
            return by_address;
        }
        if (reads)
            list_read(step, operand);
        mark = reads ? mark_in_memory(address_of(step, operand), operand->size / 8) : 0;
        if (reads && !mark)
            return by_address;
    }
    if (step->instruction.mnemonic != ZYDIS_MNEMONIC_PUSH) /* which may only align the stack */
        note_read(mark, operand->size);
    return mark;
}

static void write_operand(const struct step *step, const ZydisDecodedOperand *operand, uint8_t mark)
{
    const bool may_keep = !(operand->actions & ZYDIS_OPERAND_ACTION_WRITE);
    if (!(operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) || (may_keep && !mark))
        return;
    if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
        mark_memory(address_of(step, operand), operand->size / 8, mark);
    if (operand->type != ZYDIS_OPERAND_TYPE_REGISTER)
        return;
    const ZydisRegister name = whole(operand->reg.value);
    if (name != ZYDIS_REGISTER_RSP && name != ZYDIS_REGISTER_RIP &&
        step->instruction.meta.category != ZYDIS_CATEGORY_STRINGOP)
        register_marks[name] = mark;
}

static bool clears_register(const struct step *step)
{
    const ZydisMnemonic mnemonic = step->instruction.mnemonic;
    const ZydisDecodedOperand *const operands = step->operands;
    return (mnemonic == ZYDIS_MNEMONIC_XOR || mnemonic == ZYDIS_MNEMONIC_SUB ||
            mnemonic == ZYDIS_MNEMONIC_PXOR || mnemonic == ZYDIS_MNEMONIC_XORPS) &&
           operands[0].type == ZYDIS_OPERAND_TYPE_REGISTER &&
           operands[1].type == ZYDIS_OPERAND_TYPE_REGISTER &&
           operands[0].reg.value == operands[1].reg.value;
}

/* Branches in the C library are taken to format the value. Its resolver of symbols saves rax. */
static void on_step(const greg_t *registers)
{
    static struct step step;
    step.registers = registers;
    const enum region_owner owner = regions_at((uintptr_t)registers[REG_RIP]).owner;
    if (++instructions > MOST_INSTRUCTIONS ||
        !ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, (const void *)registers[REG_RIP],
                                             ZYDIS_MAX_INSTRUCTION_LENGTH, &step.instruction,
                                             step.operands))) {
        found->has_given_up = true;
        stage_finish();
    }
    if (step.instruction.mnemonic == ZYDIS_MNEMONIC_NOP)
        return;
    if (owner == REGION_RUNTIME)
        register_marks[ZYDIS_REGISTER_RAX] = 0;
    uint8_t mark = 0;
    for (size_t i = 0; i < step.instruction.operand_count && !clears_register(&step); i++)
        mark = (uint8_t)sf_max(mark, read_operand(&step, &step.operands[i]));
    const ZydisInstructionCategory category = step.instruction.meta.category;
    if (mark && owner != REGION_RUNTIME &&
        (category == ZYDIS_CATEGORY_COND_BR || category == ZYDIS_CATEGORY_UNCOND_BR))
        found->has_steered[mark] = true;
    for (size_t i = 0; i < step.instruction.operand_count; i++)
        write_operand(&step, &step.operands[i], mark);
}

void flow_begin(struct flow_findings *findings)
{
    found = findings;
    (void)ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    stepper_set(on_step);
}

static ZydisRegister register_at(size_t offset)
{
    static const ZydisRegister scratch[] = {
        ZYDIS_REGISTER_RDI, ZYDIS_REGISTER_RSI, ZYDIS_REGISTER_RDX,
        ZYDIS_REGISTER_RCX, ZYDIS_REGISTER_R8,  ZYDIS_REGISTER_R9,
        ZYDIS_REGISTER_RAX, ZYDIS_REGISTER_R10, ZYDIS_REGISTER_R11};
    static const ZydisRegister kept[] = {ZYDIS_REGISTER_RBX, ZYDIS_REGISTER_R12,
                                         ZYDIS_REGISTER_R13, ZYDIS_REGISTER_R14,
                                         ZYDIS_REGISTER_R15, ZYDIS_REGISTER_RBP};
    const size_t vectors = offsetof(struct registers, vectors);
    if (offset >= offsetof(struct registers, kept))
        return kept[(offset - offsetof(struct registers, kept)) / sizeof(uint64_t)];
    if (offset >= vectors)
        return (ZydisRegister)(ZYDIS_REGISTER_ZMM0 + (offset - vectors) / (2 * sizeof(uint64_t)));
    return scratch[sf_min(offset / sizeof(uint64_t), SF_COUNT(scratch) - 1)];
}

void flow_mark(const struct registers *registers, uintptr_t address, unsigned mark)
{
    const size_t offset = address - (uintptr_t)registers;
    if (offset < sizeof *registers)
        register_marks[register_at(offset)] = (uint8_t)mark;
    else
        mark_memory(address, WORD, (uint8_t)mark);
}
