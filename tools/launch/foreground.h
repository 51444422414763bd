/* Runs a simulator as if it were this process: same terminal, same signals, same stops. */
#ifndef TOOLS_FOREGROUND_H
#define TOOLS_FOREGROUND_H

#include "launch/child.h"

#include <event2/event.h>

struct event_base *foreground_base(void);

/* Returns when it has ended: with the last signal that asked it to end (Ctrl-C, say), or 0. */
int foreground_run(struct child *child);

/* The same for several side by side. `must_stop` is asked ten times a second, unless it is NULL.
 * Once it says so, they are killed with all that they have started. With it, what is left after
 * Ctrl-C is killed too. */
#define FOREGROUND_MAX_CHILDREN 2
int foreground_run_all(struct child *const *children, size_t count, bool (*must_stop)(void));

/* Ends this process by a signal, without a core file. */
_Noreturn void foreground_die(int signal);

#endif
