/* A function that was inlined often keeps a symbol and a body, which nothing or not everything
 * calls. A hook there would silently miss calls. */
#ifndef SF_PRELOAD_BYPASS_H
#define SF_PRELOAD_BYPASS_H

#include "preload/patch/objects.h"

/* True if nothing refers to the function, or if debug information shows it inlined somewhere. */
bool is_bypassed(const struct object *object, uintptr_t address, bool is_special_copy);

#endif
