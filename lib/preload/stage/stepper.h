/* Shows each instruction of the simulator before a copy executes it. */
#ifndef SF_STAGE_STEPPER_H
#define SF_STAGE_STEPPER_H

#include <stdbool.h>
#include <ucontext.h>

/* `on_step` runs in a signal handler. NULL ends the stepping. */
void stepper_set(void (*on_step)(const greg_t *registers));

/* `on_breakpoint` gets the address of an int3, which it has to take away. */
void stepper_catch_breakpoints(void (*on_breakpoint)(unsigned char *address));

/* For the ends of a hook, so that its own code and what that calls are left out. */
void stepper_pause(void);
void stepper_resume(void);

#endif
