#include "preload/patch/relocate.h"

#include <Zydis/Zydis.h>
#include <string.h>

#define PUSH_ADDRESS_SIZE 13

struct instruction {
    uintptr_t address;
    uintptr_t next;
    uintptr_t target; /* of a relative branch, or 0 */
    ZydisDecodedInstruction decoded;
};

/* The part of the function that moves. */
struct move {
    uintptr_t from;
    uintptr_t until;
    bool whole;
    bool may_throw;
    uint8_t *copy;
    uint16_t new_offset[MAX_MOVED_SIZE]; /* of each instruction, by its old offset */
};

static bool decode(uintptr_t address, struct instruction *instruction)
{
    ZydisDecoder decoder;
    ZydisDecodedInstruction *const decoded = &instruction->decoded;
    (void)ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    if (!ZYAN_SUCCESS(ZydisDecoderDecodeInstruction(&decoder, NULL, (const void *)address,
                                                    ZYDIS_MAX_INSTRUCTION_LENGTH, decoded)))
        return false;
    instruction->address = address;
    instruction->next = address + decoded->length;
    instruction->target =
        decoded->raw.imm[0].is_relative ? instruction->next + decoded->raw.imm[0].value.u : 0;
    return true;
}

static bool is(const struct instruction *instruction, ZydisMnemonic mnemonic)
{
    return instruction->decoded.mnemonic == mnemonic;
}

static bool never_falls_through(const struct instruction *instruction)
{
    return is(instruction, ZYDIS_MNEMONIC_RET) || is(instruction, ZYDIS_MNEMONIC_JMP);
}

static bool is_padding(uintptr_t from, uintptr_t until)
{
    for (struct instruction filler; from < until; from = filler.next) {
        if (!decode(from, &filler) ||
            !(is(&filler, ZYDIS_MNEMONIC_NOP) || is(&filler, ZYDIS_MNEMONIC_INT3)))
            return false;
    }
    return true;
}

static const char *choose_prologue(struct move *move, uintptr_t end)
{
    const uintptr_t needed = move->from + JUMP_SIZE;
    struct instruction instruction;
    for (move->until = move->from; move->until < needed;) {
        if (!decode(move->until, &instruction))
            return "its first instructions cannot be decoded";
        if (is(&instruction, ZYDIS_MNEMONIC_INT3))
            return "it has a breakpoint at its entry";
        move->until = instruction.next;
        if (move->until < needed && (end ? move->until >= end : never_falls_through(&instruction)))
            return is_padding(move->until, needed)
                       ? NULL
                       : "it is shorter than a jump, which takes 5 bytes";
    }
    return NULL;
}

/* A loop that begins among the moved instructions would jump into the patch, so then the whole
 * function has to move. */
static const char *widen_for_loops(struct move *move, uintptr_t start, uintptr_t end)
{
    bool loops = false;
    bool jumps_indirectly = false;
    struct instruction instruction;
    for (uintptr_t at = move->from; at < end; at = instruction.next) {
        if (!decode(at, &instruction))
            return "it holds bytes that cannot be decoded";
        jumps_indirectly |= is(&instruction, ZYDIS_MNEMONIC_JMP) && !instruction.target;
        loops |= !is(&instruction, ZYDIS_MNEMONIC_CALL) && instruction.target >= start &&
                 instruction.target < move->until;
    }
    if (!loops)
        return NULL;
    if (jumps_indirectly || end - move->from > MAX_MOVED_SIZE)
        return "it jumps back into its first 5 bytes, and is too large or intricate to move whole";
    move->until = end;
    move->whole = true;
    return NULL;
}

static uint8_t *emit_offset(uint8_t *code, uintptr_t target)
{
    const int32_t offset = (int32_t)(target - ((uintptr_t)code + sizeof offset));
    memcpy(code, &offset, sizeof offset);
    return code + sizeof offset;
}

uint8_t *emit_jump(uint8_t *code, uintptr_t target)
{
    *code = 0xe9;
    return emit_offset(code + 1, target);
}

/* The callee then returns to the original code, for which exceptions can find unwind tables. */
static uint8_t *emit_return_address(uint8_t *code, uintptr_t address)
{
    /* push low half; mov [rsp + 4], high half */
    uint8_t bytes[PUSH_ADDRESS_SIZE] = {0x68, [5] = 0xc7, 0x44, 0x24, 0x04};
    memcpy(bytes + 1, &address, 4);
    memcpy(bytes + 9, (const uint8_t *)&address + 4, 4);
    return mempcpy(code, bytes, sizeof bytes);
}

/* NULL for the branches that have no long form: loop, jrcxz, xbegin. */
static uint8_t *emit_branch(const struct move *move, const struct instruction *instruction,
                            uint8_t *code)
{
    uintptr_t target = instruction->target;
    if (is(instruction, ZYDIS_MNEMONIC_CALL) && !move->whole)
        return emit_jump(emit_return_address(code, instruction->next), target);
    if (is(instruction, ZYDIS_MNEMONIC_CALL)) {
        *code = 0xe8;
        return emit_offset(code + 1, target);
    }
    if (target >= move->from && target < move->until)
        target = (uintptr_t)move->copy + move->new_offset[target - move->from];
    if (is(instruction, ZYDIS_MNEMONIC_JMP))
        return emit_jump(code, target);

    const uint8_t opcode = instruction->decoded.opcode;
    if ((opcode & 0xf0) != 0x70 && (opcode & 0xf0) != 0x80)
        return NULL;
    code[0] = 0x0f;
    code[1] = 0x80 | (opcode & 0x0f);
    return emit_offset(code + 2, target);
}

static uint8_t *emit_plain(const struct instruction *instruction, uint8_t *code)
{
    const ZydisDecodedInstruction *const decoded = &instruction->decoded;
    memcpy(code, (const void *)instruction->address, decoded->length);
    if (decoded->attributes & ZYDIS_ATTRIB_IS_RELATIVE) {
        const int64_t offset =
            decoded->raw.disp.value + (int64_t)(instruction->address - (uintptr_t)code);
        if (offset != (int32_t)offset)
            return NULL;
        memcpy(code + decoded->raw.disp.offset, &offset, sizeof(int32_t));
    }
    return code + decoded->length;
}

static const char *emit_all(struct move *move, size_t *size)
{
    uint8_t *code = move->copy;
    struct instruction instruction;
    for (uintptr_t at = move->from; at < move->until && decode(at, &instruction);
         at = instruction.next) {
        if (move->may_throw && is(&instruction, ZYDIS_MNEMONIC_CALL) &&
            (move->whole || !instruction.target))
            return "a call in it would have to move, and exceptions could not pass that call";
        move->new_offset[at - move->from] = (uint16_t)(code - move->copy);
        code = instruction.target ? emit_branch(move, &instruction, code)
                                  : emit_plain(&instruction, code);
        if (!code)
            return "it begins with an instruction that cannot be moved";
    }
    *size = (size_t)(emit_jump(code, move->until) - move->copy);
    return NULL;
}

const char *relocate(const struct symbol *function, uint8_t *copy, struct relocation *relocation)
{
    static struct move move;
    struct instruction first;
    const uintptr_t start = function->address;
    const uintptr_t end = function->size ? start + function->size : 0;
    move = (struct move){
        .from = decode(start, &first) && is(&first, ZYDIS_MNEMONIC_ENDBR64) ? first.next : start,
        .may_throw = strncmp(function->name, "_Z", 2) == 0,
        .copy = copy,
    };
    relocation->entry = move.from;
    const char *fault = choose_prologue(&move, end);
    if (!fault)
        fault = widen_for_loops(&move, start, end);
    /* The first pass learns where forward branches lead. */
    for (int pass = 0; pass < 2 && !fault; pass++)
        fault = emit_all(&move, &relocation->copy_size);
    return fault;
}
