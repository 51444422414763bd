/* Whose code or data an address is. Safe in a signal handler. */
#ifndef SF_STAGE_REGIONS_H
#define SF_STAGE_REGIONS_H

#include "base/span.h"

enum region_owner {
    REGION_NOBODY, /* a heap, a stack, or the code of a JIT */
    REGION_SPECFORK,
    REGION_RUNTIME, /* the C and C++ libraries */
    REGION_SIMULATOR,
};

struct region {
    struct sf_span range;
    enum region_owner owner;
    bool is_writable;
    bool is_central; /* it is part of the program, or of the library that has the hooked function */
};

void regions_find(uintptr_t hooked_function);

struct region regions_at(uintptr_t address);

/* NULL behind the last. */
const struct region *regions_get(size_t index);

bool regions_is_mapped(uintptr_t address);
/* For an aligned word. */
bool regions_is_writable(uintptr_t address);

#endif
