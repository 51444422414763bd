/* The other calls that block: for a child, a signal, a lock or a message. Each has a form that does
 * not. */
#ifndef NATIVE_RETRIES_H
#define NATIVE_RETRIES_H

#include "host/trap.h"

long call_wait(const struct sf_call *call);       /* wait4() and waitid() */
long call_sigsuspend(const struct sf_call *call); /* and pause() */
long call_sigtimedwait(const struct sf_call *call);
long call_flock(const struct sf_call *call);
long call_lock_range(const struct sf_call *call); /* fcntl(F_SETLK) and its like */
long call_semop(const struct sf_call *call);      /* and semtimedop() */
long call_message(const struct sf_call *call);    /* msgsnd() and msgrcv() */
long call_queue(const struct sf_call *call);      /* mq_timedsend() and mq_timedreceive() */

#endif
