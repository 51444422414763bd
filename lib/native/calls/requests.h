/* What a thread asks for itself: of us, through specfork-native.h, and of the kernel. */
#ifndef NATIVE_REQUESTS_H
#define NATIVE_REQUESTS_H

#include "host/trap.h"

long call_prctl(const struct sf_call *call);

bool keeps_thread_pointer(const struct sf_call *call); /* of an arch_prctl() */
long call_set_thread_pointer(const struct sf_call *call);

#endif
