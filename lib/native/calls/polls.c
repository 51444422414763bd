#include "native/calls/polls.h"

#include "native/agent/turns.h"
#include "native/calls/descriptors.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/select.h>

#define SETS 3
#define WORD_BITS 64

static uint64_t deadline_in_ms(long milliseconds)
{
    return (int)milliseconds < 0 ? SF_NEVER : deadline_in((uint64_t)(int)milliseconds * SF_MS);
}

/* Only the last attempt is the program's own work. */
static long attempt(struct wait *wait, long number, const long args[6])
{
    descriptors_prepare(wait);
    const uint64_t unpublished = self.unpublished;
    const long result = make_call(number, args);
    if (result != 0 || own_time() >= wait->deadline)
        return result;
    self.unpublished = unpublished;
    return descriptors_await(wait);
}

static long try_poll(struct wait *wait)
{
    return attempt(wait, SYS_poll, (const long[6]){(long)wait->fds, (long)wait->fd_count, 0});
}

long call_poll(const struct sf_call *call)
{
    const long *const args = call->args;
    struct wait wait = {call, try_poll, .deadline = deadline_in_ms(args[2]),
                        .fds = (struct pollfd *)args[0], .fd_count = (unsigned)args[1]};
    if (call->number == SYS_poll)
        return wait_for(&wait);
    struct timespec *const time = (struct timespec *)args[2];
    wait.mask = (const sf_signals *)args[3];
    if (!deadline_after(time, &wait.deadline))
        return -EINVAL;
    const long result = wait_for(&wait);
    if (time && sf_timespec_ns(*time) != 0)
        *time = sf_timespec_of(time_until(wait.deadline));
    return result;
}

static long try_epoll(struct wait *wait)
{
    const long *const args = wait->call->args;
    return attempt(wait, SYS_epoll_wait, (const long[6]){args[0], args[1], args[2], 0});
}

long call_epoll_wait(const struct sf_call *call)
{
    const long *const args = call->args;
    struct wait wait = {call,
                        try_epoll,
                        .deadline = deadline_in_ms(args[3]),
                        .mask = call->number == SYS_epoll_wait ? NULL : (const sf_signals *)args[4],
                        .fds = &(struct pollfd){(int)args[0], POLLIN, 0},
                        .fd_count = 1};
    if (call->number == SYS_epoll_pwait2 &&
        !deadline_after((const struct timespec *)args[3], &wait.deadline))
        return -EINVAL;
    return wait_for(&wait);
}

/* The sets as they were given, since each attempt overwrites them. */
struct selection {
    size_t words;
    uint64_t *sets;
};

static void restore_sets(const struct wait *wait)
{
    const struct selection *const selection = wait->context;
    for (size_t set = 0; set < SETS; set++) {
        if (wait->call->args[1 + set])
            memcpy((void *)wait->call->args[1 + set], selection->sets + set * selection->words,
                   selection->words * sizeof(uint64_t));
    }
}

static long try_select(struct wait *wait)
{
    const long *const args = wait->call->args;
    struct timeval now = {0, 0};
    restore_sets(wait);
    return attempt(wait, SYS_select,
                   (const long[6]){args[0], args[1], args[2], args[3], (long)&now});
}

static void list_descriptors(struct wait *wait, size_t count)
{
    static const short events[SETS] = {POLLIN, POLLOUT, POLLPRI};
    const struct selection *const selection = wait->context;
    for (size_t set = 0; set < SETS; set++) {
        uint64_t *const copy = selection->sets + set * selection->words;
        const size_t size = selection->words * sizeof *copy;
        if (!wait->call->args[1 + set]) {
            memset(copy, 0, size);
            continue;
        }
        memcpy(copy, (const void *)wait->call->args[1 + set], size);
    }
    for (size_t fd = 0; fd < count; fd++) {
        struct pollfd entry = {(int)fd, 0, 0};
        for (size_t set = 0; set < SETS; set++) {
            if (selection->sets[set * selection->words + fd / WORD_BITS] >> fd % WORD_BITS & 1)
                entry.events = (short)(entry.events | events[set]);
        }
        if (entry.events)
            wait->fds[wait->fd_count++] = entry;
    }
}

static long select_with(struct wait *wait)
{
    const size_t count = (unsigned)wait->call->args[0];
    struct selection selection = {(count + WORD_BITS - 1) / WORD_BITS, NULL};
    const size_t size = (SETS * selection.words + count) * sizeof(uint64_t);
    uint64_t room[128];
    const long memory = size <= sizeof room
                            ? (long)room
                            : sf_syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE,
                                         MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory < 0)
        return -ENOMEM;
    selection.sets = (uint64_t *)memory;
    struct wait own = *wait;
    own.context = &selection;
    own.fds = (struct pollfd *)(selection.sets + SETS * selection.words);
    list_descriptors(&own, count);
    const long result = wait_for(&own);
    if (result < 0)
        restore_sets(&own);
    if (size > sizeof room)
        sf_syscall(SYS_munmap, memory, size);
    return result;
}

long call_select(const struct sf_call *call)
{
    const long *const args = call->args;
    const long unit = call->number == SYS_select ? (long)SF_US : 1;
    struct timespec *const time = (struct timespec *)args[4]; /* a timeval is laid out alike */
    struct wait wait = {call, try_select, .deadline = SF_NEVER};
    if ((int)args[0] < 0 || (time && (time->tv_sec < 0 || time->tv_nsec < 0)))
        return -EINVAL;
    if (time)
        wait.deadline = deadline_in(sf_add(sf_mul((uint64_t)time->tv_sec, SF_SECOND),
                                           sf_mul((uint64_t)time->tv_nsec, (uint64_t)unit)));
    if (call->number == SYS_pselect6 && args[5])
        wait.mask = *(const sf_signals *const *)args[5];
    const long result = select_with(&wait);
    if (time && (time->tv_sec || time->tv_nsec)) {
        *time = sf_timespec_of(time_until(wait.deadline));
        time->tv_nsec /= unit;
    }
    return result;
}
