/* The closing message of a run that was exact, but slow. */
#ifndef SF_SLOWNESS_H
#define SF_SLOWNESS_H

#include <stdint.h>

/* Names the main cause, if there is one. */
void sf_slowness_explain(uint64_t ticks_run);

#endif
