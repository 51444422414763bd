/* What the program cannot tell by itself: that a process has died, or that a thread is stuck where
 * it is not followed. */
#ifndef TOOLS_PATROL_H
#define TOOLS_PATROL_H

#include <stdbool.h>
#include <stdint.h>

/* Waits up to `patience` for one that has said that it exits. */
void patrol_processes(uint64_t patience);

/* Call it every few milliseconds. */
void patrol_tasks(void);

/* Kills those that are left, as they could not go on. Returns how many there were. */
int patrol_end_all(void);

#endif
