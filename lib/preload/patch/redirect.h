/* Sends every call of a function to other code, by a jump at its entry. In memory only. */
#ifndef SF_PRELOAD_REDIRECT_H
#define SF_PRELOAD_REDIRECT_H

#include "preload/patch/objects.h"

/* `*original` becomes code that does what the function did. Returns NULL, or why not. */
const char *redirect(const struct symbol *function, uintptr_t replacement, uintptr_t *original);

/* The same, but unless `word` is NULL, it is pushed onto the stack before the jump. */
const char *redirect_with_word(const struct symbol *function, uintptr_t replacement,
                               uintptr_t *original, const void *word);

/* Changes a slot of a virtual table. Returns NULL, or why not. */
const char *redirect_slot(uintptr_t *slot, uintptr_t replacement);

/* Calls `notify` whenever a library has been mapped, before its constructors run. */
void redirect_library_changes(void (*notify)(void));

#endif
