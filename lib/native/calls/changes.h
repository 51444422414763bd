/* Calls that the kernel makes as they are, and after which those who wait have to look again. */
#ifndef NATIVE_CHANGES_H
#define NATIVE_CHANGES_H

#include "host/trap.h"

long call_kill(const struct sf_call *call);
long call_unlock(const struct sf_call *call);
long call_on_socket(const struct sf_call *call);
long call_change(const struct sf_call *call); /* may make any descriptor ready */
long call_io_setup(const struct sf_call *call);

/* From then on the kernel may send a signal along with any change. */
long call_notify(const struct sf_call *call);
bool sets_no_owner(const struct sf_call *call); /* of an ioctl() */

/* After the first, any call may make a descriptor ready, and goes through the second. */
long call_watch(const struct sf_call *call);
long call_watched(const struct sf_call *call);

#endif
