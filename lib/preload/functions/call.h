/* One call of a function that runs for a length of time: reading that, and running it for less. */
#ifndef SF_FUNCTIONS_CALL_H
#define SF_FUNCTIONS_CALL_H

#include "preload/functions/function.h"

struct hooked_call {
    const struct function *function;
    struct registers *registers;
    struct manner *manner;
    void *length_at; /* NULL if the length cannot be found */
    unsigned length_bytes;
    uint64_t written; /* the length as the caller has put it */
    const void *clock_at;
    const void *elapsed_at;
    bool has_stopped; /* its result tells the caller of something unusual */
};

struct hooked_call call_read(const struct function *function, struct registers *registers,
                             struct manner *manner);

/* Returns how far it ran, as well as that is known. */
uint64_t call_run(struct hooked_call *call, uint64_t length);

/* Moves the time on by that, or by what the simulator's clock says. */
void call_advance(const struct hooked_call *call, uint64_t ran);

#endif
