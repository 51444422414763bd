/* A leader whose backup sleeps does the simulator's short sleeps itself. */
#ifndef SF_SLEEP_H
#define SF_SLEEP_H

#include "host/trap.h"

/* Skips one that the original will repeat anyway. Returns false, at once, if it is too long. */
bool sf_sleep_here(uint64_t nanoseconds);

/* The rule for nanosleep and clock_nanosleep. */
long sf_sleep_call(const struct sf_call *call);

#endif
