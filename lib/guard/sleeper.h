/* The sleeping backup of the naive and checkpoint guards. It executes nothing while its leader
 * runs: at each checkpoint it releases the held effects and takes over the leader's memory. */
#ifndef SF_SLEEPER_H
#define SF_SLEEPER_H

#include "host/kernel.h"

/* Sleeps until the leader has ended. Call it with all signals blocked; `mask` is the simulator's,
 * and `pending` what the leader knows to be waiting.
 * If a checkpoint was adopted, this does not return: the leader's call that took it does. Either
 * way, sf_sleeper_wake() must be called next. */
void sf_sleeper_sleep(sf_signals mask, sf_signals pending);

/* Gives the simulator its signals back. Returns false unless the backup has just slept. */
bool sf_sleeper_wake(void);

uint64_t sf_sleeper_checkpoints(void);

#endif
