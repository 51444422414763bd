/* What is done for each system call of the program. */
#ifndef NATIVE_CALLS_H
#define NATIVE_CALLS_H

#include "host/trap.h"

/* Returns the call's result, or RESTART. */
long calls_dispatch(const struct sf_call *call);

#endif
