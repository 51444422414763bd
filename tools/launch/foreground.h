/* Runs a simulator as if it were this process: same terminal, same signals, same stops. */
#ifndef TOOLS_FOREGROUND_H
#define TOOLS_FOREGROUND_H

#include "launch/child.h"

#include <event2/event.h>

struct event_base *foreground_base(void);

/* Returns when it has ended: with the last signal that asked it to end (Ctrl-C, say), or 0. */
int foreground_run(struct child *child);

/* Ends this process by a signal, without a core file. */
_Noreturn void foreground_die(int signal);

#endif
