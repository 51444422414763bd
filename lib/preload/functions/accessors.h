/* The functions that --read and --write name, through which CPUs access memory. */
#ifndef SF_FUNCTIONS_ACCESSORS_H
#define SF_FUNCTIONS_ACCESSORS_H

#include "contract/access_format.h"
#include "preload/functions/function.h"

/* Where accesses go if something else hands out the time, and so knows the CPUs. */
extern void (*accessors_elsewhere)(uint64_t address, uint64_t length, bool is_write);

struct accessor *accessors_add(const struct access_format *format, bool is_write);
/* Once the function's signature is known. */
void accessors_resolve(const struct function *function);

void accessors_note_call(const struct function *function, struct registers *registers);

bool accessors_are_named(void);
/* At the end of a run: why what was named cannot have been enough, or NULL. */
const char *accessors_find_gap(void);

#endif
