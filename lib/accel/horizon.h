/* How far a CPU is likely to get before a device interrupts it. A wrong guess costs a rollback. */
#ifndef SF_HORIZON_H
#define SF_HORIZON_H

#include "accel/state.h"

/* For devices that have caught up with `now`. Returns 1..wanted. */
uint64_t sf_horizon_limit(struct sf_accel *accel, uint64_t now, uint64_t wanted);

#endif
