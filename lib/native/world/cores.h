/* The virtual cores, and who gets them. All of it needs the lock. */
#ifndef NATIVE_CORES_H
#define NATIVE_CORES_H

#include "native/world/world.h"

#include <specfork-plugin.h>

/* For POLICY_PLUGIN. */
extern uint64_t (*cores_rank)(const struct specfork_thread *thread);

/* Only then does it matter in which order tasks come and go. */
static inline bool cores_are_scarce(void)
{
    return world->living > world->cores;
}

/* The task can run from this time on: it gets a core, or queues for one. */
void cores_admit(struct task *task, uint64_t time);

/* At its own time. The caller sets its state. */
void cores_release(struct task *task);

/* At the end of its slice. Returns whether another has got its core. */
bool cores_preempt(struct task *task);

void cores_charge(struct task *task, uint64_t time);

#endif
