/* The program and its loaded libraries, and the symbols in their files. */
#ifndef SF_PRELOAD_OBJECTS_H
#define SF_PRELOAD_OBJECTS_H

#include <libelf.h>
#include <link.h>
#include <stdbool.h>

struct object {
    const char *path;
    bool is_program;
    uintptr_t base; /* added to the addresses in the file */
    const Elf64_Phdr *segments;
    size_t segment_count;
    Elf *elf;
    Elf *debug; /* the separate debug file, or NULL */
};

struct symbol {
    const char *name;
    uintptr_t address;
    size_t size;
    bool is_function;
};

/* In the order in which the dynamic linker searches, until `visit` returns true. The C and C++
 * runtime libraries and specfork's own are left out. */
void objects_visit(bool (*visit)(const struct object *object, void *context), void *context);
bool objects_leave_out(const char *path);

/* A symbol may be visited twice. */
void object_visit_symbols(const struct object *object,
                          void (*visit)(const struct symbol *symbol, void *context), void *context);

bool object_is_stripped(const struct object *object);

/* The unwind table's range of the function that holds the address. False if there is none. */
bool object_find_frame(const struct object *object, uintptr_t address, struct symbol *function);

/* In a segment that has these flags. */
bool object_holds(const struct object *object, uintptr_t address, unsigned flags);

static inline bool object_holds_code_at(const struct object *object, uintptr_t address)
{
    return object_holds(object, address, PF_X);
}

#endif
