/* The world's lock, and the wake-ups that wait until it is free. */
#ifndef NATIVE_LOCK_H
#define NATIVE_LOCK_H

#include "native/world/world.h"

/* A sleeper gives up after this long, to see whether the command is still there. */
#define LONGEST_SLEEP (200 * SF_MS)

void world_lock(int pid);
void world_unlock(void);

/* These take effect at world_unlock(): the thread would only wait for the lock before that. */
void task_set_state(struct task *task, enum task_state state);
void task_poke(struct task *task);
void ring_supervisor(void);

/* A process that has changed its user may not signal the others, so the supervisor does. */
bool is_supervisor(void);

/* Kills this process if the command has gone, as nothing could go on. */
void require_supervisor(void);

#endif
