/* A trap costs as much as a short quantum. So once a call proves frequent, the speculative process
 * overwrites its own copy of the C library's wrapper with a jump straight into the sandbox. */
#ifndef SF_SHORTCUT_H
#define SF_SHORTCUT_H

#include "host/trap.h"

void sf_shortcut_reset(void);
/* Call at every trap, in a process with one thread. */
void sf_shortcut_consider(const struct sf_call *call);

#endif
