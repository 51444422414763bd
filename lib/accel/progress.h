/* Moves all devices and their requests forward together, in the order of time. Within a tick,
 * memory comes first, and then the devices as they were attached. So the result does not depend on
 * how often they catch up. */
#ifndef SF_PROGRESS_H
#define SF_PROGRESS_H

#include "accel/state.h"

/* Does all that happens up to and at `until`, and returns the platform's error. */
int sf_progress_to(struct sf_accel *accel, uint64_t until, enum sf_activity activity);

/* The callbacks of the traffic. */
void sf_progress_land(struct sf_request *request);
void sf_progress_answer(const struct sf_request *request);

#endif
