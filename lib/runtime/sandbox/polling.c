#include "runtime/sandbox/polling.h"

#include "base/compiler.h"
#include "base/ticks.h"
#include "base/units.h"
#include "runtime/sandbox/state.h"

#include <errno.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/socket.h>

#define MOST_POLLED 1024
#define WORD_BITS 64

static uint64_t from_milliseconds(long argument)
{
    return (int)argument < 0 ? SF_NEVER : (uint64_t)(int)argument * SF_MS;
}

static uint64_t from_timespec(long argument)
{
    return argument ? sf_timespec_ns(*(const struct timespec *)argument) : SF_NEVER;
}

static uint64_t from_timeval(long argument)
{
    const struct timeval *const time = (const struct timeval *)argument;
    if (!time || (uint64_t)time->tv_usec >= SF_SECOND / SF_US)
        return SF_NEVER;
    return sf_timespec_ns((struct timespec){time->tv_sec, time->tv_usec * (long)SF_US});
}

/* A timespec and a timeval are alike when they are 0. */
static long time_out(uint64_t timeout, long left, const struct sf_poller *poller)
{
    if (timeout == 0)
        return 0;
    if (timeout == SF_NEVER || !poller->wait(timeout))
        return SF_REFUSED;
    if (left)
        *(struct timespec *)left = (struct timespec){0, 0};
    return 0;
}

static long answer_poll(const struct sf_call *call, const struct sf_poller *poller)
{
    const bool is_plain = call->number == SYS_poll;
    struct pollfd *const entries = (struct pollfd *)call->args[0];
    const unsigned count = (unsigned)call->args[1];
    if (count > MOST_POLLED || (!is_plain && call->args[3]))
        return SF_REFUSED;
    long ready = 0;
    for (struct pollfd *entry = entries; entry < entries + count; entry++) {
        entry->revents = 0;
        if (entry->fd < 0)
            continue;
        const struct sf_readiness *const readiness = poller->look(entry->fd, entry->events);
        if (!readiness)
            return SF_REFUSED;
        entry->revents = (short)(readiness->events & (entry->events | POLLERR | POLLHUP));
        ready += entry->revents != 0;
    }
    if (ready > 0)
        return ready;
    return is_plain ? time_out(from_milliseconds(call->args[2]), 0, poller)
                    : time_out(from_timespec(call->args[2]), call->args[2], poller);
}

/* Which events put a descriptor into each of the three sets. */
static const short set_events[] = {POLLIN | POLLRDNORM | POLLRDBAND | POLLHUP | POLLERR,
                                   POLLOUT | POLLWRNORM | POLLWRBAND | POLLERR, POLLPRI};

static long find_ready(const struct sf_call *call, size_t set, uint64_t *ready,
                       const struct sf_poller *poller)
{
    const uint64_t *const asked = (const uint64_t *)call->args[1 + set];
    long count = 0;
    for (int fd = 0; asked && fd < (int)call->args[0]; fd++) {
        if (!(asked[fd / WORD_BITS] >> fd % WORD_BITS & 1))
            continue;
        const struct sf_readiness *const readiness = poller->look(fd, set_events[set]);
        if (!readiness)
            return SF_REFUSED;
        if (readiness->events & set_events[set]) {
            ready[fd / WORD_BITS] |= UINT64_C(1) << fd % WORD_BITS;
            count++;
        }
    }
    return count;
}

static long answer_select(const struct sf_call *call, const struct sf_poller *poller)
{
    const bool is_plain = call->number == SYS_select;
    const unsigned limit = (unsigned)call->args[0];
    if (limit > MOST_POLLED || (!is_plain && call->args[5] && *(const long *)call->args[5]))
        return SF_REFUSED; /* the second has a signal mask */
    uint64_t ready[SF_COUNT(set_events)][MOST_POLLED / WORD_BITS] = {{0}};
    long count = 0;
    for (size_t set = 0; set < SF_COUNT(set_events); set++) {
        const long found = find_ready(call, set, ready[set], poller);
        if (found == SF_REFUSED)
            return found;
        count += found;
    }
    const long time = call->args[4];
    if (count == 0 && time_out(is_plain ? from_timeval(time) : from_timespec(time), time, poller))
        return SF_REFUSED;
    for (size_t set = 0; set < SF_COUNT(set_events); set++) {
        for (size_t word = 0; call->args[1 + set] && word * WORD_BITS < limit; word++)
            ((uint64_t *)call->args[1 + set])[word] = ready[set][word];
    }
    return count;
}

static long answer_epoll(const struct sf_call *call, const struct sf_poller *poller)
{
    const struct sf_readiness *const readiness = poller->look((int)call->args[0], POLLIN);
    if (!readiness || readiness->events || (int)call->args[2] <= 0 ||
        (call->number == SYS_epoll_pwait && call->args[4]))
        return SF_REFUSED;
    return time_out(from_milliseconds(call->args[3]), 0, poller);
}

static long answer_read(int fd, bool never_waits, const struct sf_poller *poller)
{
    const struct sf_readiness *const readiness = poller->look(fd, POLLIN | POLLRDHUP);
    if (!readiness || (readiness->empty_read == -EAGAIN && !never_waits && poller->blocks(fd)))
        return SF_REFUSED;
    return readiness->empty_read;
}

/* At the end of the stream, these two would also fill in what came with nothing. */
static long answer_receive(const struct sf_call *call, const struct sf_poller *poller)
{
    const bool is_plain = call->number == SYS_recvfrom;
    const int flags = (int)call->args[is_plain ? 3 : 2];
    const struct sf_readiness *const readiness = poller->look((int)call->args[0], POLLIN);
    if (!readiness || !readiness->is_socket || (is_plain && !call->args[2]) ||
        (flags & ~(MSG_DONTWAIT | MSG_PEEK | MSG_NOSIGNAL)))
        return SF_REFUSED;
    const long result = answer_read(readiness->fd, flags & MSG_DONTWAIT, poller);
    return result == 0 && (!is_plain || call->args[4]) ? SF_REFUSED : result;
}

static long answer_accept(int fd, const struct sf_poller *poller)
{
    const struct sf_readiness *const readiness = poller->look(fd, POLLIN);
    const bool is_quiet =
        readiness && readiness->listens && !(readiness->events & (POLLIN | POLLHUP | POLLERR));
    return is_quiet && !poller->blocks(fd) ? -EAGAIN : SF_REFUSED;
}

static long answer_count(const struct sf_call *call, const struct sf_poller *poller)
{
    const struct sf_readiness *const readiness =
        (unsigned)call->args[1] == FIONREAD ? poller->look((int)call->args[0], POLLIN) : NULL;
    if (!readiness || readiness->waiting < 0)
        return readiness ? readiness->waiting : SF_REFUSED;
    *(int *)call->args[2] = (int)readiness->waiting;
    return 0;
}

long sf_polling_answer(const struct sf_call *call, const struct sf_poller *poller)
{
    const int fd = (int)call->args[0];
    switch (call->number) {
    case SYS_poll:
    case SYS_ppoll: return answer_poll(call, poller);
    case SYS_select:
    case SYS_pselect6: return answer_select(call, poller);
    case SYS_epoll_wait:
    case SYS_epoll_pwait: return answer_epoll(call, poller);
    case SYS_read: return call->args[2] ? answer_read(fd, false, poller) : SF_REFUSED;
    case SYS_recvfrom:
    case SYS_recvmsg: return answer_receive(call, poller);
    case SYS_accept:
    case SYS_accept4: return answer_accept(fd, poller);
    case SYS_ioctl: return answer_count(call, poller);
    default: return SF_REFUSED;
    }
}
