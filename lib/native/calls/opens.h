/* open() and openat(), of what is more than a file: a device, or a named pipe, which waits for its
 * other end. */
#ifndef NATIVE_OPENS_H
#define NATIVE_OPENS_H

#include "host/trap.h"

bool open_is_of_file(const struct sf_call *call);
long call_open(const struct sf_call *call);

#endif
