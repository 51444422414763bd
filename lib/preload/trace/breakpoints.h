/* Sees calls of all the simulator's own functions, by a breakpoint at each. It takes over SIGTRAP
 * and leaves the code writable, so it is for runs whose result is thrown away. */
#ifndef SF_PRELOAD_BREAKPOINTS_H
#define SF_PRELOAD_BREAKPOINTS_H

#include "contract/findings.h"
#include "preload/functions/functions.h"

#include <ucontext.h>

struct call {
    const char *symbol;
    enum hooked_as hooked_as;
    /* Its first argument has gone round this many values so far; 0 if it keeps no such order. */
    uint32_t objects;
    uintptr_t address;
    const greg_t *registers;
    struct design_entry *entry; /* for the callback's use */
};

/* `on_call` runs in a signal handler, and returns whether to follow that function further. */
void breakpoints_set(bool (*on_call)(struct call *call));
void breakpoints_clear(void);

#endif
