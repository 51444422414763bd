/* What a descriptor is, and who can make it ready; and the calls that change that. */
#ifndef NATIVE_DESCRIPTORS_H
#define NATIVE_DESCRIPTORS_H

#include "native/agent/state.h"
#include "native/agent/waits.h"

#include <sys/socket.h>

/* One that is not open counts as a file. */
struct descriptor descriptor_of(long fd);
bool descriptor_is_known_file(long fd);
bool is_nameless_pipe(long fd);

static inline uint64_t descriptor_topic(struct descriptor descriptor)
{
    return descriptor.kind == KIND_EPOLL ? TOPIC_PIPES | TOPIC_DESCRIPTORS
                                         : UINT64_C(1) << descriptor.topic;
}

/* Before an attempt on descriptors: takes the turn, and brings the stand-ins up to date. */
void descriptors_prepare(struct wait *wait);
/* After one that has failed: sets what the wait depends on, from its `fds`. Returns NOT_YET. */
long descriptors_await(struct wait *wait);

/* In its turn, after one was sent. If that went to the outside, an answer may come from there. */
void descriptor_note_datagram(long fd, const struct msghdr *message);

long call_close(const struct sf_call *call);
long call_close_range(const struct sf_call *call);
long call_dup(const struct sf_call *call); /* and F_DUPFD */
long call_dup2(const struct sf_call *call);
long call_address(const struct sf_call *call); /* bind(), listen() and connect() */
long call_epoll_ctl(const struct sf_call *call);

#endif
