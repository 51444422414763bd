/* The clock by which runs are timed. */
#ifndef TOOLS_CLOCK_H
#define TOOLS_CLOCK_H

#include <stdint.h>

uint64_t nanoseconds_now(void);
double seconds_now(void);

#endif
