/* Puts all that the processor holds for a thread into memory, and takes it from there again. */
#ifndef SF_PARK_H
#define SF_PARK_H

#include <stdbool.h>

/* Call it once before parking. Returns false if this processor has more state than fits. */
bool sf_park_init(void);

/* Saves the registers in ordinary memory, calls `work` on another stack, and loads whatever is
 * saved then. So if `work` replaces the memory with that of another parked process, the call
 * returns as that process's call would. */
void sf_park(void (*work)(void), void *stack_top);

/* The same for the stack pointer, the flags and the registers that a C function keeps. */
void sf_switch_stack(void (*work)(void), void *stack_top);

#endif
