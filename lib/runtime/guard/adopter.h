/* The sleeping backup of the naive and checkpoint guards. It executes nothing while its leader
 * runs: at each checkpoint it releases the held effects and takes over the leader's memory. */
#ifndef SF_ADOPTER_H
#define SF_ADOPTER_H

#include "host/linux.h"

#include <stdbool.h>

/* Sleeps until the leader has ended. Call it with all signals blocked; `mask` is the simulator's,
 * and `pending` what the leader knows to be waiting.
 * If a checkpoint was adopted, this does not return: the leader's call that took it does. Either
 * way, sf_adopter_wake() must be called next. */
void sf_adopter_sleep(sf_signals mask, sf_signals pending, void (*after_handover)(void));

/* Returns false unless the backup has just slept. All signals are then blocked, and `*mask` is the
 * simulator's. */
bool sf_adopter_wake(sf_signals *mask);

uint64_t sf_adopter_checkpoints(void);

#endif
