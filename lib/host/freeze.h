/* Keeps sleeping threads from running any of the simulator's code for a moment, without waking or
 * interrupting them. The instruction behind each one's system call becomes a jump to itself, and
 * signals that have a handler are caught on the way. */
#ifndef SF_FREEZE_H
#define SF_FREEZE_H

#include "host/linux.h"
#include "host/sleepers.h"

bool sf_freeze_is_possible(const struct sf_sleepers *sleepers);

/* From here on, these signals wait: in this thread as if it blocked them, and in another until the
 * thaw. Blocking them would not do, as the kernel would then pick another thread. */
void sf_freeze_catch(sf_signals signals);
void sf_freeze_stop_catching(void);

/* Returns false, and leaves them alone, if one has woken. */
bool sf_freeze(const struct sf_sleepers *sleepers);
void sf_thaw(void);

#endif
