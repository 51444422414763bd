/* The calls that wait for any of several descriptors. */
#ifndef NATIVE_POLLS_H
#define NATIVE_POLLS_H

#include "host/trap.h"

long call_poll(const struct sf_call *call);       /* and ppoll() */
long call_select(const struct sf_call *call);     /* and pselect() */
long call_epoll_wait(const struct sf_call *call); /* in its three forms */

#endif
