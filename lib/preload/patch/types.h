/* What the debug information says of functions and variables, if there is any. */
#ifndef SF_PRELOAD_TYPES_H
#define SF_PRELOAD_TYPES_H

#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

#define TYPES_MAX_ARGUMENTS 12

enum type_kind {
    TYPE_UNKNOWN,
    TYPE_VOID,
    TYPE_INTEGER,
    TYPE_POINTER,
    TYPE_FLOAT,
    TYPE_ARRAY,
    TYPE_RECORD
};

struct type {
    enum type_kind kind;
    uint64_t bytes;
    bool is_signed;
    Dwarf_Die entry; /* valid until types_close() */
};

/* Of the arguments that are passed as integers. */
struct signature {
    bool is_whole; /* there are no more than `count` */
    unsigned count;
    struct type arguments[TYPES_MAX_ARGUMENTS];
    const char *names[TYPES_MAX_ARGUMENTS]; /* valid until types_close(); or NULL */
    struct type result;
};

struct member {
    const char *name;
    struct type type;
    uint64_t offset;
    uint64_t mask; /* of a bit field, or 0 */
};

/* All is unknown for a compiler's special copy of a function, as it may take other arguments. */
void types_of_function(uintptr_t address, struct signature *signature);
struct type types_of_variable(uintptr_t address);

/* What a pointer points to, or an element of an array. */
struct type types_target(const struct type *type);

/* Also those of base classes and unnamed members, until `visit` returns true. */
bool types_visit_members(const struct type *record,
                         bool (*visit)(const struct member *member, void *context), void *context);

void types_close(void);

#endif
