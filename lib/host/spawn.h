/* Starts and ends helper processes that the simulator cannot see: they send no SIGCHLD, its
 * wait() does not return them, and a debugger does not follow them. */
#ifndef SF_SPAWN_H
#define SF_SPAWN_H

#include "host/survey.h"

/* Like fork(), but returns -errno. Call it with all signals blocked. `enter` runs in the child
 * before any of the simulator's code, its pthread_atfork handlers included. In the parent, those
 * handlers run with `mask`, which threads that they start inherit.
 * Only with `rebuilds_threads` do they run at all; else the child's memory is the parent's. */
int sf_spawn(const struct sf_survey *survey, bool rebuilds_threads, sf_signals mask,
             void (*enter)(void));

/* Kills a helper and waits for it. */
void sf_spawn_kill(int pid);

/* For a helper that is exiting by itself: its memory is freed while the run goes on. */
void sf_spawn_reap_later(int pid);
void sf_spawn_reap_all(void);

/* True while sf_spawn() forks, so that the runtime's own atfork handler can stand aside. */
bool sf_spawn_in_progress(void);

#endif
