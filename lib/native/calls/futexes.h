/* Futexes, kept in the world. Neither waiting nor waking needs a turn: a wait ends at the later of
 * the two threads' times. */
#ifndef NATIVE_FUTEXES_H
#define NATIVE_FUTEXES_H

#include "host/trap.h"

/* Whether it wakes nobody here, so that the kernel may as well have it. */
bool futex_is_idle(const struct sf_call *call);
long call_futex(const struct sf_call *call);

/* What the kernel will do when this thread has ended. It needs the lock. */
void futexes_note_exit(void);

#endif
