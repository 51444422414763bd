/* Descriptors that virtual time makes readable: timerfds and devices. Each is an eventfd, which is
 * brought up to date whenever a thread of the process looks at any descriptor. */
#ifndef NATIVE_STAND_INS_H
#define NATIVE_STAND_INS_H

#include "host/trap.h"
#include "native/agent/state.h"

#include <sys/socket.h>

/* `flags` may have O_NONBLOCK and O_CLOEXEC. Returns the descriptor, or -errno. */
long stand_in_open(struct source source, long flags);

/* NULL for any other descriptor. */
struct source *stand_in_find(long fd);

void stand_in_copy(long from, long to);
/* Of those from `first` to `last`, which have been closed. */
void stand_ins_forget(unsigned first, unsigned last);

/* Another program will see only the eventfd, so these note what it will miss. */
void stand_ins_note_exec(void);
void stand_ins_note_sending(const struct msghdr *message);

/* In its turn. Returns when the next timer is due, or SF_NEVER. */
uint64_t stand_ins_update(void);

long call_timerfd_create(const struct sf_call *call);
long call_timerfd_settime(const struct sf_call *call);
long call_timerfd_gettime(const struct sf_call *call);

#endif
