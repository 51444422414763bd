/* Clocks and sleeps. */
#ifndef NATIVE_CLOCKS_H
#define NATIVE_CLOCKS_H

#include "host/trap.h"

/* Sends the vDSO's clocks here. Returns false if its code cannot be changed. */
bool clocks_begin(const void *vdso);

long call_clock_gettime(const struct sf_call *call);
long call_gettimeofday(const struct sf_call *call);
long call_time(const struct sf_call *call);
long call_times(const struct sf_call *call);
long call_nanosleep(const struct sf_call *call);
long call_clock_nanosleep(const struct sf_call *call);

#endif
