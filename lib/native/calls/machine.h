/* The virtual cores as the program sees them. */
#ifndef NATIVE_MACHINE_H
#define NATIVE_MACHINE_H

#include "host/trap.h"

long call_sched_getaffinity(const struct sf_call *call);
long call_sched_setaffinity(const struct sf_call *call);
long call_sched_setscheduler(const struct sf_call *call); /* and sched_setattr() */
long call_sched_yield(const struct sf_call *call);
long call_getcpu(const struct sf_call *call);
long call_setpriority(const struct sf_call *call);

int machine_own_core(void);

#endif
