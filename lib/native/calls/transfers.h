/* Reading and writing of pipes, sockets and whatever else can block. */
#ifndef NATIVE_TRANSFERS_H
#define NATIVE_TRANSFERS_H

#include "host/trap.h"

bool transfer_is_of_file(const struct sf_call *call);
bool transfer_is_at_offset(const struct sf_call *call); /* of preadv2() and pwritev2() */

long call_receive(const struct sf_call *call); /* any call that waits for its first argument */
long call_send(const struct sf_call *call);    /* write(), writev(), sendto() and sendmsg() */
long call_splice(const struct sf_call *call);  /* and the others that may send only a part */
long call_vmsplice(const struct sf_call *call);

#endif
