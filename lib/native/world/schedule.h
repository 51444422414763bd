/* Puts tasks and events in the order of their virtual times, and says who may run how far.
 * Whoever has changed the world does this itself, with the lock. */
#ifndef NATIVE_SCHEDULE_H
#define NATIVE_SCHEDULE_H

#include "native/world/world.h"

/* How far a task may lead at a lock or a clock. */
#define SLACK (50 * SF_US)

void schedule(void);

/* The earliest time on the time line, not counting `except`. SF_NEVER if there is none. */
uint64_t schedule_floor(const struct task *except);

/* By more than the others can have run since they told their time. */
bool schedule_leads_far(const struct task *task);

/* While all wait and one waits for the outside: how far real time has let virtual time go. */
uint64_t schedule_paced_now(void);

#endif
