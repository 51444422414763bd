#include "preload/patch/objects.h"

#include "base/compiler.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define DEBUG_ROOT "/usr/lib/debug"
#define MAX_BUILD_ID 64
/* Version 1, with a table of 4-byte offsets from the header: what every linker writes. */
#define USUAL_FRAME_HEADER "\x01\x1b\x03\x3b"

static const char *const left_out[] = {
    "linux-vdso.", "ld-linux", "libc.so", "libm.so",  "libgcc_s.", "libstdc++.",
    "libspecfork", "libelf.",  "libelf-", "libdw.",   "libdw-",    "libZy",
    "libz.so",     "liblzma.", "libbz2.", "libzstd.",
};

struct visit {
    bool (*visit)(const struct object *object, void *context);
    void *context;
    bool past_program;
};

static Elf *open_elf(const char *path)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return NULL;
    Elf *const elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
    if (elf)
        (void)elf_cntl(elf, ELF_C_FDDONE);
    (void)close(fd);
    return elf;
}

static Elf *open_by_build_id(Elf *elf)
{
    const void *id;
    const ssize_t length = dwelf_elf_gnu_build_id(elf, &id);
    if (length < 2 || length > MAX_BUILD_ID)
        return NULL;
    char hex[2 * MAX_BUILD_ID + 1];
    for (ssize_t i = 0; i < length; i++)
        (void)snprintf(hex + 2 * i, 3, "%02x", ((const unsigned char *)id)[i]);
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, DEBUG_ROOT "/.build-id/%.2s/%s.debug", hex, hex + 2);
    return open_elf(path);
}

/* The places where gdb looks. The checksum keeps out the debug file of another build. */
static Elf *open_by_debug_link(const struct object *object)
{
    static const char *const places[][2] = {{"", ""}, {"", "/.debug"}, {DEBUG_ROOT, ""}};
    GElf_Word checksum;
    const char *const name = dwelf_elf_gnu_debuglink(object->elf, &checksum);
    const int folder_length = (int)(basename(object->path) - object->path);
    for (size_t i = 0; name && i < SF_COUNT(places); i++) {
        char path[PATH_MAX];
        (void)snprintf(path, sizeof path, "%s%.*s.%s/%s", places[i][0], folder_length, object->path,
                       places[i][1], name);
        Elf *const debug = open_elf(path);
        size_t size = 0;
        const char *const bytes = debug ? elf_rawfile(debug, &size) : NULL;
        if (bytes && crc32_z(0, (const Bytef *)bytes, size) == checksum)
            return debug;
        (void)elf_end(debug);
    }
    return NULL;
}

static bool has_symbol_table(Elf *elf)
{
    for (Elf_Scn *section = NULL; elf && (section = elf_nextscn(elf, section));) {
        if (elf64_getshdr(section)->sh_type == SHT_SYMTAB)
            return true;
    }
    return false;
}

bool object_is_stripped(const struct object *object)
{
    return !has_symbol_table(object->elf) && !has_symbol_table(object->debug);
}

bool objects_leave_out(const char *path)
{
    for (size_t i = 0; i < SF_COUNT(left_out); i++) {
        if (strncmp(basename(path), left_out[i], strlen(left_out[i])) == 0)
            return true;
    }
    return false;
}

static int visit_object(struct dl_phdr_info *info, size_t size, void *context)
{
    (void)size;
    struct visit *const visit = context;
    char program[PATH_MAX] = "";
    struct object object = {
        .path = visit->past_program ? info->dlpi_name : program,
        .is_program = !visit->past_program,
        .base = info->dlpi_addr,
        .segments = info->dlpi_phdr,
        .segment_count = info->dlpi_phnum,
    };
    visit->past_program = true;
    if (object.is_program && readlink("/proc/self/exe", program, sizeof program - 1) < 0)
        return 0;
    if (objects_leave_out(object.path))
        return 0;
    object.elf = open_elf(object.is_program ? "/proc/self/exe" : object.path);
    if (!object.elf)
        return 0;
    if (object_is_stripped(&object))
        object.debug = open_by_build_id(object.elf);
    if (object_is_stripped(&object) && !object.debug)
        object.debug = open_by_debug_link(&object);

    const bool done = visit->visit(&object, visit->context);
    (void)elf_end(object.debug);
    (void)elf_end(object.elf);
    return done;
}

void objects_visit(bool (*visit)(const struct object *object, void *context), void *context)
{
    (void)elf_version(EV_CURRENT);
    (void)dl_iterate_phdr(visit_object, &(struct visit){visit, context, false});
}

static void visit_table(const struct object *object, Elf *elf, Elf_Scn *section,
                        void (*visit)(const struct symbol *, void *), void *context)
{
    const Elf_Data *const table = elf_getdata(section, NULL);
    const Elf_Data *const names =
        elf_getdata(elf_getscn(elf, elf64_getshdr(section)->sh_link), NULL);
    if (!table || !names)
        return;
    const Elf64_Sym *const entries = table->d_buf;
    for (size_t i = 0; i < table->d_size / sizeof *entries; i++) {
        const Elf64_Sym *const entry = &entries[i];
        const unsigned type = ELF64_ST_TYPE(entry->st_info);
        if (entry->st_shndx == SHN_UNDEF || entry->st_name >= names->d_size ||
            (type != STT_FUNC && type != STT_OBJECT))
            continue;
        const struct symbol symbol = {(const char *)names->d_buf + entry->st_name,
                                      object->base + entry->st_value, entry->st_size,
                                      type == STT_FUNC};
        visit(&symbol, context);
    }
}

void object_visit_symbols(const struct object *object,
                          void (*visit)(const struct symbol *symbol, void *context), void *context)
{
    Elf *const files[] = {object->elf, object->debug};
    for (size_t i = 0; i < SF_COUNT(files) && files[i]; i++) {
        for (Elf_Scn *section = NULL; (section = elf_nextscn(files[i], section));) {
            const Elf64_Word type = elf64_getshdr(section)->sh_type;
            if (type == SHT_SYMTAB || type == SHT_DYNSYM)
                visit_table(object, files[i], section, visit, context);
        }
    }
}

bool object_find_frame(const struct object *object, uintptr_t address, struct symbol *function)
{
    for (size_t i = 0; i < object->segment_count; i++) {
        const uintptr_t header = object->base + object->segments[i].p_vaddr;
        if (object->segments[i].p_type != PT_GNU_EH_FRAME ||
            memcmp((const void *)header, USUAL_FRAME_HEADER, 4) != 0)
            continue;
        const int32_t *const words = (const int32_t *)header;
        for (ptrdiff_t entry = 0; entry < words[2]; entry++) {
            const uintptr_t start = header + (uintptr_t)words[3 + 2 * entry];
            const uint32_t *const frame =
                (const uint32_t *)(header + (uintptr_t)words[4 + 2 * entry]);
            const size_t size = frame[3]; /* behind its length, its CIE and its start */
            if (address - start < size) {
                *function = (struct symbol){"", start, size, true};
                return true;
            }
        }
    }
    return false;
}

bool object_holds(const struct object *object, uintptr_t address, unsigned flags)
{
    for (size_t i = 0; i < object->segment_count; i++) {
        const Elf64_Phdr *const segment = &object->segments[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & flags) == flags &&
            address - (object->base + segment->p_vaddr) < segment->p_memsz)
            return true;
    }
    return false;
}
