/* Moves the instructions at a function's entry elsewhere, to make room for a jump. */
#ifndef SF_PRELOAD_RELOCATE_H
#define SF_PRELOAD_RELOCATE_H

#include "preload/patch/objects.h"

#define JUMP_SIZE 5
#define MAX_MOVED_SIZE 2048
/* A two-byte branch grows to six. */
#define MAX_COPY_SIZE (3 * MAX_MOVED_SIZE + 32)

struct relocation {
    uintptr_t entry; /* where the jump goes: behind an ENDBR64 */
    size_t copy_size;
};

/* Writes code that does what the function did to `copy`, which lies within 2 GiB of it.
 * A function size of 0 means unknown. Returns NULL, or why it cannot be done safely. */
const char *relocate(const struct symbol *function, uint8_t *copy, struct relocation *relocation);

/* Writes a jump that will execute at `code`. Returns where it ends. */
uint8_t *emit_jump(uint8_t *code, uintptr_t target);

#endif
