#include "io/clock.h"

#include "base/units.h"

#include <time.h>

uint64_t nanoseconds_now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * SF_SECOND + (uint64_t)time.tv_nsec;
}

double seconds_now(void)
{
    return (double)nanoseconds_now() / (double)SF_SECOND;
}
