/* Simulations that a script leaves running when it ends. They become children of this process. */
#ifndef TOOLS_BACKGROUND_H
#define TOOLS_BACKGROUND_H

#include "launch/child.h"

/* Call it before the child starts. Children that this process has then are none of the script's. */
void background_begin(void);
void background_ignore(int pid);

/* After the child's end: whether a simulation still runs, or none has begun and one still may. */
bool background_is_busy(const struct child *child);

void background_signal(const struct child *child, int signal);

/* Kills all that has become a child of this process since the beginning. */
void background_end_all(void);

#endif
