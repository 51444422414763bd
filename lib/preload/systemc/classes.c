#include "preload/systemc/classes.h"

#include <stddef.h>
#include <string.h>

#define OFFSET_TO_TOP_SLOT (-2)
#define TYPE_SLOT (-1)
#define IS_VIRTUAL 1
#define OFFSET_SHIFT 8

struct class_type {
    const struct class_type *const *table;
    const char *name;
    union {
        const struct class_type *only_base;
        struct {
            unsigned flags;
            unsigned count;
        } several;
    };
    struct {
        const struct class_type *type;
        long offset_and_flags;
    } bases[];
};

const void *classes_whole_of(const void *part)
{
    return (const char *)part + (*(const ptrdiff_t *const *)part)[OFFSET_TO_TOP_SLOT];
}

/* The offset of a virtual base stands in the object's virtual table. */
static const char *part_at(const char *object, long offset_and_flags)
{
    const long offset = offset_and_flags >> OFFSET_SHIFT;
    if (!(offset_and_flags & IS_VIRTUAL))
        return object + offset;
    return object + *(const ptrdiff_t *)(*(const char *const *)object + offset);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the classes are derived */
static const void *search(const char *object, const struct class_type *type, const char *name)
{
    if (strcmp(type->name, name) == 0)
        return object;
    const char *const kind = type->table[TYPE_SLOT]->name;
    if (strcmp(kind, "N10__cxxabiv120__si_class_type_infoE") == 0)
        return search(object, type->only_base, name);
    if (strcmp(kind, "N10__cxxabiv121__vmi_class_type_infoE") != 0)
        return NULL;
    const void *found = NULL;
    for (unsigned i = 0; i < type->several.count && !found; i++)
        found = search(part_at(object, type->bases[i].offset_and_flags), type->bases[i].type, name);
    return found;
}

const void *classes_find_base(const void *part, const char *name)
{
    const struct class_type *const type =
        (*(const struct class_type *const *const *)part)[TYPE_SLOT];
    return type ? search(classes_whole_of(part), type, name) : NULL;
}
