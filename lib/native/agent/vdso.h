/* Replaces functions of the vDSO, through which any library or language reads the clocks. */
#ifndef NATIVE_VDSO_H
#define NATIVE_VDSO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct replacement {
    const char *name;
    uintptr_t function;
};

/* With no vDSO, all are system calls anyway, and this succeeds. */
bool vdso_replace(const void *vdso, const struct replacement *replacements, size_t count);

#endif
