#include "preload/patch/types.h"

#include "preload/patch/lookup.h"
#include "preload/patch/objects.h"

#include <dwarf.h>
#include <string.h>

#define MAX_FILES 16
#define MAX_NESTING 16
#define LARGEST_FLOAT_IN_REGISTER 8

static struct file {
    uintptr_t base;
    Elf *elf;
    Dwarf *dwarf; /* NULL if it has no debug information */
} files[MAX_FILES];
static size_t file_count;

struct opening {
    uintptr_t address;
    const struct file *file;
};

static bool open_if_around(const struct object *object, void *context)
{
    struct opening *const opening = context;
    if (!object_holds(object, opening->address, 0))
        return false;
    size_t i = 0;
    while (i < file_count && files[i].base != object->base)
        i++;
    if (i == MAX_FILES)
        return true;
    if (i == file_count) {
        Elf *const elf =
            elf_begin(-1, ELF_C_READ_MMAP, object->debug ? object->debug : object->elf);
        files[file_count++] =
            (struct file){object->base, elf, dwarf_begin_elf(elf, DWARF_C_READ, NULL)};
    }
    opening->file = files[i].dwarf ? &files[i] : NULL;
    return true;
}

static const struct file *file_at(uintptr_t address)
{
    struct opening opening = {address, NULL};
    objects_visit(open_if_around, &opening);
    return opening.file;
}

void types_close(void)
{
    for (; file_count > 0; file_count--) {
        (void)dwarf_end(files[file_count - 1].dwarf);
        (void)elf_end(files[file_count - 1].elf);
    }
}

struct search {
    bool (*matches)(Dwarf_Die *entry, const struct search *search);
    uint64_t address; /* in the file */
    const char *name;
    Dwarf_Die found;
};

/* NOLINTNEXTLINE(misc-no-recursion): scopes nest, and the depth is bounded */
static bool search_below(Dwarf_Die *scope, struct search *search, unsigned depth)
{
    Dwarf_Die entry;
    for (bool more = depth < MAX_NESTING && dwarf_child(scope, &entry) == 0; more;
         more = dwarf_siblingof(&entry, &entry) == 0) {
        if (search->matches(&entry, search)) {
            search->found = entry;
            return true;
        }
        const int tag = dwarf_tag(&entry);
        if ((tag == DW_TAG_namespace || tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block) &&
            search_below(&entry, search, depth + 1))
            return true;
    }
    return false;
}

static bool is_function_at(Dwarf_Die *entry, const struct search *search)
{
    return dwarf_tag(entry) == DW_TAG_subprogram && dwarf_haspc(entry, search->address) == 1;
}

static bool search_units(Dwarf *dwarf, struct search *search)
{
    Dwarf_CU *unit = NULL;
    Dwarf_Die root;
    while (dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &root, NULL) == 0) {
        const bool may_hold =
            search->matches != is_function_at || dwarf_haspc(&root, search->address) == 1;
        if (may_hold && search_below(&root, search, 0))
            return true;
    }
    return false;
}

static uint64_t number_of(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    (void)dwarf_formudata(dwarf_attr_integrate(entry, name, &attribute), &number);
    return number;
}

static bool is_record(Dwarf_Die *entry)
{
    const int tag = dwarf_tag(entry);
    return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

static bool defines_record(Dwarf_Die *entry, const struct search *search)
{
    const char *const name = is_record(entry) ? dwarf_diename(entry) : NULL;
    return name && strcmp(name, search->name) == 0 && !dwarf_hasattr(entry, DW_AT_declaration);
}

/* The file that uses a record may only have declared it. */
static void find_definition(Dwarf_Die *record)
{
    struct search search = {defines_record, .name = dwarf_diename(record)};
    if (dwarf_hasattr(record, DW_AT_declaration) && search.name &&
        search_units(dwarf_cu_getdwarf(record->cu), &search))
        *record = search.found;
}

static enum type_kind kind_of(Dwarf_Die *entry)
{
    const uint64_t encoding = number_of(entry, DW_AT_encoding);
    switch (dwarf_tag(entry)) {
    case DW_TAG_base_type:
        return encoding == DW_ATE_float || encoding == DW_ATE_complex_float ? TYPE_FLOAT
                                                                            : TYPE_INTEGER;
    case DW_TAG_enumeration_type: return TYPE_INTEGER;
    case DW_TAG_pointer_type:
    case DW_TAG_reference_type:
    case DW_TAG_rvalue_reference_type: return TYPE_POINTER;
    case DW_TAG_array_type: return TYPE_ARRAY;
    default: return is_record(entry) ? TYPE_RECORD : TYPE_UNKNOWN;
    }
}

static struct type type_of(Dwarf_Die *holder)
{
    struct type type = {.kind = TYPE_VOID};
    Dwarf_Attribute attribute;
    if (!dwarf_formref_die(dwarf_attr_integrate(holder, DW_AT_type, &attribute), &type.entry) ||
        dwarf_peel_type(&type.entry, &type.entry) != 0)
        return type;
    type.kind = kind_of(&type.entry);
    if (type.kind == TYPE_RECORD)
        find_definition(&type.entry);
    (void)dwarf_aggregate_size(&type.entry, &type.bytes);
    const uint64_t encoding = number_of(&type.entry, DW_AT_encoding);
    type.is_signed = encoding == DW_ATE_signed || encoding == DW_ATE_signed_char;
    return type;
}

struct type types_target(const struct type *type)
{
    Dwarf_Die entry = type->entry;
    return type_of(&entry);
}

/* A record by value takes any number of registers, so what comes behind one is unknown. */
static void read_arguments(Dwarf_Die *function, struct signature *signature)
{
    Dwarf_Die entry;
    for (bool more = dwarf_child(function, &entry) == 0; more;
         more = dwarf_siblingof(&entry, &entry) == 0) {
        if (dwarf_tag(&entry) == DW_TAG_unspecified_parameters)
            return;
        if (dwarf_tag(&entry) != DW_TAG_formal_parameter)
            continue;
        const struct type type = type_of(&entry);
        if (type.kind == TYPE_FLOAT && type.bytes <= LARGEST_FLOAT_IN_REGISTER)
            continue;
        if ((type.kind != TYPE_INTEGER && type.kind != TYPE_POINTER) ||
            type.bytes > sizeof(uint64_t) || signature->count == TYPES_MAX_ARGUMENTS)
            return;
        signature->names[signature->count] = dwarf_diename(&entry);
        signature->arguments[signature->count++] = type;
    }
    signature->is_whole = true;
}

/* An assembler's entry has no types, and neither have those of -g1. */
static bool has_types(Dwarf_Die *function)
{
    Dwarf_Die unit;
    Dwarf_Die entry;
    for (bool more = dwarf_child(dwarf_diecu(function, &unit, NULL, NULL), &entry) == 0; more;
         more = dwarf_siblingof(&entry, &entry) == 0) {
        if (dwarf_tag(&entry) == DW_TAG_base_type)
            return true;
    }
    return dwarf_hasattr(function, DW_AT_abstract_origin); /* with -flto, they are elsewhere */
}

void types_of_function(uintptr_t address, struct signature *signature)
{
    *signature = (struct signature){0};
    const struct file *const file = file_at(address);
    struct search search = {is_function_at, .address = file ? address - file->base : 0};
    if (!file || !search_units(file->dwarf, &search) || !has_types(&search.found) ||
        lookup_is_special_copy(address))
        return;
    signature->result = type_of(&search.found);
    if (signature->result.kind != TYPE_RECORD) /* which may take a hidden first argument */
        read_arguments(&search.found, signature);
}

static bool is_variable_at(Dwarf_Die *entry, const struct search *search)
{
    Dwarf_Attribute location;
    Dwarf_Op *operations;
    size_t count;
    if (dwarf_tag(entry) != DW_TAG_variable ||
        dwarf_getlocation(dwarf_attr(entry, DW_AT_location, &location), &operations, &count) != 0 ||
        count != 1)
        return false;
    Dwarf_Addr address = operations->atom == DW_OP_addr ? operations->number : 0;
    Dwarf_Attribute indexed;
    if (operations->atom == DW_OP_addrx &&
        dwarf_getlocation_attr(&location, operations, &indexed) == 0)
        (void)dwarf_formaddr(&indexed, &address);
    return address == search->address;
}

struct type types_of_variable(uintptr_t address)
{
    const struct file *const file = file_at(address);
    struct search search = {is_variable_at, .address = file ? address - file->base : 0};
    const struct type type =
        file && search_units(file->dwarf, &search) ? type_of(&search.found) : (struct type){0};
    return type.kind == TYPE_VOID ? (struct type){0} : type;
}

/* Before version 4, DWARF counts the bits from the most significant one. */
static void place_bits(Dwarf_Die *entry, struct member *member)
{
    const uint64_t bits = number_of(entry, DW_AT_bit_size);
    const uint64_t width = 8 * member->type.bytes;
    if (bits == 0 || bits >= width)
        return;
    uint64_t first = number_of(entry, DW_AT_data_bit_offset);
    if (dwarf_hasattr(entry, DW_AT_bit_offset))
        first = width - number_of(entry, DW_AT_bit_offset) - bits;
    member->offset += first / width * member->type.bytes;
    member->mask = ((UINT64_C(1) << bits) - 1) << first % width;
}

/* NOLINTNEXTLINE(misc-no-recursion): records nest, but never in themselves */
static bool visit_from(Dwarf_Die record, uint64_t offset,
                       bool (*visit)(const struct member *, void *), void *context)
{
    Dwarf_Die entry;
    for (bool more = dwarf_child(&record, &entry) == 0; more;
         more = dwarf_siblingof(&entry, &entry) == 0) {
        const int tag = dwarf_tag(&entry);
        if ((tag != DW_TAG_member && tag != DW_TAG_inheritance) ||
            dwarf_hasattr(&entry, DW_AT_declaration) || dwarf_hasattr(&entry, DW_AT_virtuality))
            continue;
        struct member member = {dwarf_diename(&entry), type_of(&entry),
                                offset + number_of(&entry, DW_AT_data_member_location), 0};
        place_bits(&entry, &member);
        if (member.name ? visit(&member, context)
                        : member.type.kind == TYPE_RECORD &&
                              visit_from(member.type.entry, member.offset, visit, context))
            return true;
    }
    return false;
}

bool types_visit_members(const struct type *record,
                         bool (*visit)(const struct member *member, void *context), void *context)
{
    return record->kind == TYPE_RECORD && visit_from(record->entry, 0, visit, context);
}
