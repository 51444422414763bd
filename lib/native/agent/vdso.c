#include "native/agent/vdso.h"

#include "host/code.h"
#include "host/linux.h"

#include <elf.h>
#include <string.h>

#define NEAR_JUMP 0xe9
#define NEAR_JUMP_SIZE 5

/* A function there may be no longer than a near jump. */
static bool write_jump(char *code, size_t room, uintptr_t target)
{
    const int64_t distance = (int64_t)(target - (uintptr_t)code - NEAR_JUMP_SIZE);
    if (distance == (int32_t)distance) {
        code[0] = (char)NEAR_JUMP;
        memcpy(code + 1, &distance, sizeof(int32_t));
        return true;
    }
    const unsigned char jump[SF_JUMP_SIZE] = {0x48, 0xb8, [10] = 0xff, 0xe0};
    if (room < sizeof jump && (uintptr_t)code % 16 != 0)
        return false;
    memcpy(code, jump, sizeof jump);
    memcpy(code + 2, &target, sizeof target);
    return true;
}

static bool replace_among(char *image, const Elf64_Shdr *sections, const Elf64_Shdr *table,
                          const struct replacement *replacement)
{
    const Elf64_Sym *const symbols = (const void *)(image + table->sh_offset);
    const char *const names = image + sections[table->sh_link].sh_offset;
    for (size_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
        if (strcmp(names + symbols[i].st_name, replacement->name) == 0)
            return write_jump(image + symbols[i].st_value, symbols[i].st_size,
                              replacement->function);
    }
    return true;
}

/* The whole file is mapped, with its sections at the end. The kernel will not split the mapping. */
bool vdso_replace(const void *vdso, const struct replacement *replacements, size_t count)
{
    if (!vdso)
        return true;
    char *const image = (char *)vdso;
    const Elf64_Ehdr *const header = vdso;
    const Elf64_Shdr *const sections = (const void *)(image + header->e_shoff);
    const size_t size = header->e_shoff + header->e_shnum * sizeof *sections;
    bool has_worked = sf_code_unlock((uintptr_t)image, size);
    for (size_t i = 0; i < header->e_shnum; i++) {
        for (size_t j = 0; has_worked && sections[i].sh_type == SHT_DYNSYM && j < count; j++)
            has_worked = replace_among(image, sections, &sections[i], &replacements[j]);
    }
    sf_code_lock((uintptr_t)image, size);
    return has_worked;
}
