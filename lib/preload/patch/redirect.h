/* Sends every call of a function to other code, by a jump at its entry. In memory only. */
#ifndef SF_PRELOAD_REDIRECT_H
#define SF_PRELOAD_REDIRECT_H

#include "preload/patch/objects.h"

/* `*original` becomes code that does what the function did. Returns NULL, or why not. */
const char *redirect(const struct symbol *function, uintptr_t replacement, uintptr_t *original);

#endif
