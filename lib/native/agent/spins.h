/* A thread that spins on memory meets another where we cannot see it. So while one is seen to spin
 * out of step with the others, all are kept closer together. */
#ifndef NATIVE_SPINS_H
#define NATIVE_SPINS_H

#include <stdbool.h>
#include <ucontext.h>

/* First in a tick. Returns true if the thread is to go straight on, for another look soon. */
bool spins_look_again(const ucontext_t *context);

/* In the tick that stops it. */
void spins_judge(const ucontext_t *context);

/* The thread spins, and its time runs at another rate than theirs. */
void spins_note(void);

#endif
