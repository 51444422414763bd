#include "native/calls/transfers.h"

#include "native/agent/stubs.h"
#include "native/agent/turns.h"
#include "native/calls/descriptors.h"
#include "native/calls/stand_ins.h"
#include "native/calls/timers.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/sockios.h>
#include <sys/socket.h>
#include <sys/uio.h>

/* A socket that polls as writable takes this much without blocking. */
#define SAFE_PIECE 32768

struct transfer {
    struct pollfd fds[2];
    size_t fd_count;
    struct msghdr message; /* of one that goes on until all is moved */
    long flags;
    size_t size;
    size_t done;
};

bool transfer_is_of_file(const struct sf_call *call)
{
    return descriptor_is_known_file(call->args[0]);
}

/* With an offset, only a file will do. */
bool transfer_is_at_offset(const struct sf_call *call)
{
    return call->args[3] != -1 || transfer_is_of_file(call);
}

static int option_of(long fd, int name)
{
    int value = 0;
    sf_syscall(SYS_getsockopt, fd, SOL_SOCKET, name, &value, &(socklen_t){sizeof value});
    return value;
}

static long flags_of(const struct sf_call *call)
{
    switch (call->number) {
    case SYS_recvmsg:
    case SYS_sendmsg: return call->args[2];
    case SYS_recvfrom:
    case SYS_sendto:
    case SYS_recvmmsg:
    case SYS_sendmmsg: return call->args[3];
    case SYS_splice: return call->args[5] & SPLICE_F_NONBLOCK ? MSG_DONTWAIT : 0;
    case SYS_tee:
    case SYS_vmsplice: return call->args[3] & SPLICE_F_NONBLOCK ? MSG_DONTWAIT : 0;
    case SYS_preadv2:
    case SYS_pwritev2: return call->args[5] & RWF_NOWAIT ? MSG_DONTWAIT : 0;
    default: return 0;
    }
}

/* Also true of a call that will fail for the descriptor's direction. */
static bool never_waits(const struct transfer *transfer, const struct pollfd *end)
{
    const long mode = sf_syscall(SYS_fcntl, end->fd, F_GETFL);
    return (transfer->flags & (MSG_DONTWAIT | MSG_ERRQUEUE | MSG_OOB)) || (mode & O_NONBLOCK) ||
           (mode & O_ACCMODE) == (end->events == POLLIN ? O_WRONLY : O_RDONLY);
}

static void obey_time_out(struct wait *wait, const struct pollfd *end)
{
    struct timeval time = {0, 0};
    if (wait->deadline != SF_NEVER || descriptor_of(end->fd).kind != KIND_SOCKET)
        return;
    sf_syscall(SYS_getsockopt, end->fd, SOL_SOCKET,
               end->events == POLLIN ? SO_RCVTIMEO : SO_SNDTIMEO, &time, &(socklen_t){sizeof time});
    if (time.tv_sec || time.tv_usec) {
        wait->deadline =
            deadline_in(sf_timespec_ns((struct timespec){time.tv_sec, time.tv_usec * 1000}));
        wait->is_restartable = false;
    }
}

static long await_end(struct wait *wait, struct pollfd *end)
{
    obey_time_out(wait, end);
    wait->fds = end;
    wait->fd_count = 1;
    return descriptors_await(wait);
}

/* A read counts as a change too, as it makes room for more. */
static void mind_backlog(const struct pollfd *end, struct descriptor descriptor)
{
    int unsent = 0;
    if (descriptor.kind != KIND_SOCKET || descriptor.reach != REACH_OPEN)
        return;
    world->backlog_changes++;
    if (end->events == POLLOUT && sf_syscall(SYS_ioctl, end->fd, SIOCOUTQNSD, &unsent) == 0 &&
        unsent > 0)
        world->has_backlog = true;
}

static void stir_ends(const struct transfer *transfer)
{
    uint64_t topics = 0;
    for (size_t i = 0; i < transfer->fd_count; i++) {
        const struct descriptor descriptor = descriptor_of(transfer->fds[i].fd);
        mind_backlog(&transfer->fds[i], descriptor);
        topics |= descriptor_topic(descriptor);
    }
    stir(topics);
}

/* As UIO has it, a read of 4 bytes gives the number of interrupts since the start. */
static bool is_uio_read(const struct sf_call *call, const struct source *source)
{
    return source->device >= 0 && call->number == SYS_read && call->args[2] == sizeof(uint32_t);
}

static long read_stand_in(const struct sf_call *call, struct source *source)
{
    uint64_t count;
    const bool is_short = is_uio_read(call, source);
    const long result =
        is_short ? MAKE_CALL(SYS_read, call->args[0], (long)&count, sizeof count) : pass_on(call);
    if (result <= 0)
        return result;
    source->is_unread = false;
    if (is_short)
        *(uint32_t *)call->args[1] = (uint32_t)source->interrupts;
    return is_short ? (long)sizeof(uint32_t) : result;
}

/* The kernel refuses these at once, though the descriptor is not ready. */
static bool is_mistaken(const struct sf_call *call)
{
    const long fd = call->args[0];
    const enum descriptor_kind kind = descriptor_of(fd).kind;
    if (kind == KIND_SOCKET)
        return (call->number == SYS_accept || call->number == SYS_accept4) !=
               (option_of(fd, SO_ACCEPTCONN) != 0);
    const struct source *const source = stand_in_find(fd);
    return kind != KIND_PIPE && call->number == SYS_read &&
           (size_t)call->args[2] < sizeof(uint64_t) && !(source && is_uio_read(call, source));
}

static long try_when_ready(struct wait *wait)
{
    struct transfer *const transfer = wait->context;
    descriptors_prepare(wait);
    for (struct pollfd *end = transfer->fds; end < transfer->fds + transfer->fd_count; end++) {
        if (!sf_poll(end->fd, end->events, 0) && !never_waits(transfer, end) &&
            !is_mistaken(wait->call))
            return await_end(wait, end);
    }
    struct source *const source = stand_in_find(transfer->fds[0].fd);
    const long result = source ? read_stand_in(wait->call, source) : pass_on(wait->call);
    if (result >= 0)
        stir_ends(transfer);
    return result;
}

static long run(const struct sf_call *call, struct transfer *transfer,
                long (*attempt)(struct wait *wait))
{
    transfer->flags = flags_of(call);
    const long result = wait_for(
        &(struct wait){call, attempt, transfer, SF_NEVER, -EAGAIN, .is_restartable = true});
    if (result == -EAGAIN)
        spend(world->costs.call);
    return transfer->done > 0 ? (long)transfer->done : result;
}

/* What is left of the message: all of it, or the rest of one piece. */
static struct msghdr rest_of(const struct transfer *transfer, struct iovec *piece)
{
    struct msghdr rest = transfer->message;
    size_t skipped = transfer->done;
    for (size_t i = 0; i < rest.msg_iovlen; skipped -= rest.msg_iov[i++].iov_len) {
        if (skipped >= rest.msg_iov[i].iov_len)
            continue;
        *piece = (struct iovec){(char *)rest.msg_iov[i].iov_base + skipped,
                                rest.msg_iov[i].iov_len - skipped};
        break;
    }
    if (transfer->done > 0)
        rest = (struct msghdr){.msg_iov = piece, .msg_iovlen = 1};
    return rest;
}

/* O_NONBLOCK cannot be set for a moment, as other processes may share it. */
static long move_some(const struct transfer *transfer)
{
    const struct pollfd *const end = transfer->fds;
    struct iovec piece = {NULL, 0};
    struct msghdr rest = rest_of(transfer, &piece);
    if (descriptor_of(end->fd).kind == KIND_SOCKET)
        return MAKE_CALL(end->events == POLLIN ? SYS_recvmsg : SYS_sendmsg, end->fd, (long)&rest,
                         transfer->flags | MSG_DONTWAIT);
    const long result = MAKE_CALL(SYS_pwritev2, end->fd, (long)rest.msg_iov, (long)rest.msg_iovlen,
                                  -1, -1, RWF_NOWAIT);
    if (result != -EOPNOTSUPP)
        return result;
    if (!sf_poll(end->fd, POLLOUT, 0) && !never_waits(transfer, end))
        return -EAGAIN;
    if (transfer->size <= PIPE_BUF)
        return MAKE_CALL(SYS_writev, end->fd, (long)rest.msg_iov, (long)rest.msg_iovlen);
    return MAKE_CALL(SYS_write, end->fd, (long)piece.iov_base,
                     (long)sf_min(piece.iov_len, PIPE_BUF));
}

static long try_to_move_all(struct wait *wait)
{
    struct transfer *const transfer = wait->context;
    const size_t before = transfer->done;
    long result;
    descriptors_prepare(wait);
    do {
        result = move_some(transfer);
        transfer->done += result > 0 ? (size_t)result : 0;
    } while (result > 0 && transfer->done < transfer->size);
    if (transfer->done > before || result == 0)
        stir_ends(transfer);
    /* A Unix socket's time-out begins anew with each piece. */
    if (transfer->done > before && descriptor_of(transfer->fds[0].fd).reach == REACH_INSIDE)
        wait->deadline = SF_NEVER;
    return result == -EAGAIN && !never_waits(transfer, transfer->fds)
               ? await_end(wait, transfer->fds)
               : result;
}

static long move_all(const struct sf_call *call, short events, struct msghdr message)
{
    struct transfer transfer = {{{(int)call->args[0], events, 0}}, 1, .message = message};
    if (message.msg_iovlen > IOV_MAX || !message.msg_iov)
        return pass_on(call);
    for (size_t i = 0; i < message.msg_iovlen; i++)
        transfer.size += message.msg_iov[i].iov_len;
    return run(call, &transfer, try_to_move_all);
}

long call_receive(const struct sf_call *call)
{
    const long *const args = call->args;
    const enum descriptor_kind kind = descriptor_of(args[0]).kind;
    const bool is_read =
        call->number == SYS_read || call->number == SYS_readv || call->number == SYS_preadv2;
    if (kind == KIND_FILE || (is_read ? args[2] == 0 : kind != KIND_SOCKET))
        return pass_on(call);
    if (kind == KIND_TERMINAL)
        return wait_outside(call);
    if (call->number == SYS_recvfrom && (args[3] & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL &&
        !args[4] && option_of(args[0], SO_TYPE) == SOCK_STREAM)
        return move_all(
            call, POLLIN,
            (struct msghdr){.msg_iov = &(struct iovec){(void *)args[1], (size_t)args[2]},
                            .msg_iovlen = 1});
    const long result =
        run(call, &(struct transfer){{{(int)args[0], POLLIN, 0}}, .fd_count = 1}, try_when_ready);
    if (kind == KIND_SIGNALS && call->number == SYS_read && result > 0)
        timers_complete_records((struct signalfd_siginfo *)args[1],
                                (size_t)result / sizeof(struct signalfd_siginfo));
    return result;
}

long call_send(const struct sf_call *call)
{
    const long *const args = call->args;
    const enum descriptor_kind kind = descriptor_of(args[0]).kind;
    const bool is_vector = call->number == SYS_writev || call->number == SYS_pwritev2;
    const bool is_write = call->number == SYS_write || is_vector;
    if (kind == KIND_FILE || (!is_write && kind != KIND_SOCKET) || !args[1])
        return pass_on(call);
    const struct source *const source = stand_in_find(args[0]);
    if (source) /* UIO's switch for the interrupt, which is always on */
        return source->device >= 0 && args[2] == sizeof(uint32_t) ? args[2] : -EINVAL;
    if (kind == KIND_TERMINAL)
        return call_and_stir(call, TOPIC_DESCRIPTORS);
    struct iovec whole = {(void *)args[1], (size_t)args[2]};
    struct msghdr message = {.msg_iov = &whole, .msg_iovlen = 1};
    if (call->number == SYS_sendmsg)
        message = *(const struct msghdr *)args[1];
    if (is_vector)
        message =
            (struct msghdr){.msg_iov = (struct iovec *)args[1], .msg_iovlen = (size_t)args[2]};
    if (call->number == SYS_sendto) {
        message.msg_name = (void *)args[4];
        message.msg_namelen = (socklen_t)args[5];
    }
    stand_ins_note_sending(&message);
    const long result = move_all(call, POLLOUT, message);
    if (result >= 0)
        descriptor_note_datagram(args[0], &message);
    return result;
}

long call_vmsplice(const struct sf_call *call)
{
    const int fd = (int)call->args[0];
    const short events =
        (sf_syscall(SYS_fcntl, fd, F_GETFL) & O_ACCMODE) == O_RDONLY ? POLLIN : POLLOUT;
    if (descriptor_of(fd).kind != KIND_PIPE)
        return pass_on(call);
    return run(call, &(struct transfer){{{fd, events, 0}}, .fd_count = 1}, try_when_ready);
}

static long splice_once(const struct sf_call *call)
{
    const long *const args = call->args;
    const struct pollfd first_in = {(int)args[0], POLLIN, 0};
    struct transfer transfer = {{{(int)args[0], POLLOUT, 0}, {(int)args[1], POLLIN, 0}},
                                .fd_count = call->number == SYS_sendfile ? 2 : 1};
    if (call->number == SYS_splice || call->number == SYS_tee)
        transfer = (struct transfer){
            {first_in, {(int)args[call->number == SYS_tee ? 1 : 2], POLLOUT, 0}}, .fd_count = 2};
    return run(call, &transfer, try_when_ready);
}

/* The kernel would go on until all is sent, and block on the way, so it gets a piece at a time. */
long call_splice(const struct sf_call *call)
{
    const bool is_splice = call->number == SYS_splice;
    const bool is_messages = call->number == SYS_sendmmsg;
    const size_t count = is_splice ? 4 : is_messages ? 2 : 3; /* the argument */
    const size_t all = (size_t)call->args[count];
    if (descriptor_of(call->args[is_splice ? 2 : 0]).kind != KIND_SOCKET)
        return splice_once(call);
    struct sf_call piece = *call;
    for (size_t done = 0;;) {
        piece.args[count] = (long)sf_min(all - done, is_messages ? 1 : SAFE_PIECE);
        const long result = splice_once(&piece);
        done += result > 0 ? (size_t)result : 0;
        if (is_messages && result > 0)
            descriptor_note_datagram(piece.args[0], (const struct msghdr *)piece.args[1]);
        if (result < piece.args[count] || done == all || is_splice)
            return done > 0 ? (long)done : result;
        piece.args[1] += is_messages ? (long)sizeof(struct mmsghdr) : 0;
    }
}
