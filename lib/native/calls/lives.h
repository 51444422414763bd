/* How threads and processes begin and end. */
#ifndef NATIVE_LIVES_H
#define NATIVE_LIVES_H

#include "host/trap.h"

long call_clone(const struct sf_call *call); /* and fork() and vfork() */
long call_set_tid_address(const struct sf_call *call);
long call_exit(const struct sf_call *call);
long call_exit_group(const struct sf_call *call);

#endif
