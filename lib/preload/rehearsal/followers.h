/* Finds whether the CPUs behind the first ask for less by themselves when its call is cut. */
#ifndef SF_REHEARSAL_FOLLOWERS_H
#define SF_REHEARSAL_FOLLOWERS_H

#include "preload/rehearsal/manner.h"

/* For a director at the entry of a call. Sets `scales_followers`. */
void followers_learn(struct manner *manner);

#endif
