#include "preload/patch/bypass.h"

#include "base/ticks.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>
#include <string.h>

/* Whether a call, a jump or a RIP-relative operand would have its 32-bit offset behind this byte.
 */
static bool precedes_offset(uint8_t byte)
{
    return byte == 0xe8 || byte == 0xe9 || (byte & 0xc7) == 0x05;
}

/* Any bytes that would be a reference count as one: a wrong yes only skips a refusal. */
static bool code_refers_to(const Elf64_Shdr *header, const Elf_Data *data, uint64_t target,
                           bool is_fixed)
{
    const uint8_t *const bytes = data->d_buf;
    for (size_t at = 2; at < data->d_size; at++) {
        const uint64_t address = header->sh_addr + at;
        int32_t word = 0;
        memcpy(&word, bytes + at, sf_min(sizeof word, data->d_size - at));
        const bool is_long_branch = bytes[at - 2] == 0x0f && (bytes[at - 1] & 0xf0) == 0x80;
        const bool is_short_branch = bytes[at - 1] == 0xeb || (bytes[at - 1] & 0xf0) == 0x70;
        if ((is_fixed && (uint64_t)word == target) ||
            (is_short_branch && address + 1 + (uint64_t)(int8_t)word == target) ||
            ((is_long_branch || precedes_offset(bytes[at - 1])) &&
             address + 4 + (uint64_t)word == target))
            return true;
    }
    return false;
}

/* The sections searched include the dynamic symbols and the relocations. */
static bool is_referenced(const struct object *object, uint64_t target)
{
    bool has_sections = false;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(object->elf, section));) {
        const Elf64_Shdr *const header = elf64_getshdr(section);
        const Elf_Data *const data = elf_rawdata(section, NULL);
        if (!(header->sh_flags & SHF_ALLOC) || !data || !data->d_buf)
            continue;
        has_sections = true;
        if (header->sh_flags & SHF_EXECINSTR
                ? code_refers_to(header, data, target, object->base == 0)
                : memmem(data->d_buf, data->d_size, &target, sizeof target) != NULL)
            return true;
    }
    return !has_sections;
}

struct inline_search {
    const struct object *object;
    uint64_t target;
    bool is_special_copy;
    bool inlined;
};

/* A copy inside a function that nothing calls never runs. */
static int check_copy(Dwarf_Die *copy, void *context)
{
    struct inline_search *const search = context;
    Dwarf_Die *scopes = NULL;
    const int count = dwarf_getscopes_die(copy, &scopes);
    Dwarf_Addr start = 0;
    for (int i = 0; i < count && start == 0; i++) {
        if (dwarf_tag(&scopes[i]) == DW_TAG_subprogram)
            (void)dwarf_entrypc(&scopes[i], &start);
    }
    free(scopes);
    search->inlined = start == 0 || is_referenced(search->object, start);
    return search->inlined ? DWARF_CB_ABORT : DWARF_CB_OK;
}

/* Copies can be in other units than the function, as with -flto or a definition in a header. */
static int check_function(Dwarf_Die *function, void *context)
{
    struct inline_search *const search = context;
    Dwarf_Attribute attribute;
    Dwarf_Die origin;
    if (dwarf_haspc(function, search->target) != 1)
        return DWARF_CB_OK;
    if (!dwarf_formref_die(dwarf_attr(function, DW_AT_abstract_origin, &attribute), &origin) ||
        dwarf_func_inline(&origin) <= 0)
        return DWARF_CB_ABORT;
    Dwarf_Word how = 0;
    (void)dwarf_formudata(dwarf_attr(&origin, DW_AT_inline, &attribute), &how);
    const bool has_list = origin.cu == function->cu && how == DW_INL_inlined;
    /* gcc marks a function as inlined also if it has only made a special copy of it. */
    search->inlined = !has_list || !search->is_special_copy;
    if (has_list)
        (void)dwarf_func_inline_instances(&origin, check_copy, search);
    return DWARF_CB_ABORT;
}

static bool is_inlined(const struct object *object, uint64_t target, bool is_special_copy)
{
    struct inline_search search = {object, target, is_special_copy, false};
    Dwarf *const dwarf =
        dwarf_begin_elf(object->debug ? object->debug : object->elf, DWARF_C_READ, NULL);
    Dwarf_CU *unit = NULL;
    Dwarf_Die root;
    while (dwarf && dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &root, NULL) == 0) {
        if (dwarf_haspc(&root, target) == 1)
            (void)dwarf_getfuncs(&root, check_function, &search, 0);
    }
    (void)dwarf_end(dwarf);
    return search.inlined;
}

bool is_bypassed(const struct object *object, uintptr_t address, bool is_special_copy)
{
    return !is_referenced(object, address - object->base) ||
           is_inlined(object, address - object->base, is_special_copy);
}
