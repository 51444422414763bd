/* Hooks on functions of unknown type. Every register is kept, because a caller in the same file
 * may rely on those that the function happened not to use (gcc's -fipa-ra). The upper halves of
 * 256-bit and 512-bit vectors are the exception. */
#ifndef SF_PRELOAD_HOOK_H
#define SF_PRELOAD_HOOK_H

#include "preload/patch/objects.h"

#define HOOK_REGISTER_ARGUMENTS 6
#define HOOK_KEPT_REGISTERS 6

/* hook_thunk.S depends on the layout of both structs. */
struct registers {
    uint64_t arguments[HOOK_REGISTER_ARGUMENTS];
    uint64_t result; /* rax */
    uint64_t r10;
    uint64_t r11;
    uint64_t *stack; /* the caller's further arguments */
    uint64_t vectors[16][2];
    uint64_t kept[HOOK_KEPT_REGISTERS]; /* rbx, r12 to r15 and rbp, as the caller gets them back */
};

struct hook {
    /* Returns true to go on into the function, false to return to its caller. */
    bool (*handle)(struct hook *hook, struct registers *registers);
    uintptr_t original;
};

/* Returns NULL, or why it cannot be done. */
const char *hook_install(struct hook *hook, const struct symbol *function);

/* Calls the function with these registers, and leaves its results in them. */
void hook_call_original(const struct hook *hook, struct registers *registers);

/* Integer arguments count from 1. */
static inline uint64_t *hook_argument(struct registers *registers, unsigned number)
{
    return number <= HOOK_REGISTER_ARGUMENTS
               ? &registers->arguments[number - 1]
               : &registers->stack[number - 1 - HOOK_REGISTER_ARGUMENTS];
}

#endif
