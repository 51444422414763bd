#include "host/sleepers.h"

#include "base/compiler.h"
#include "host/linux.h"
#include "host/local.h"
#include "host/proc.h"
#include "host/trap.h"

#include <dirent.h>
#include <poll.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>

#define ATTEMPTS 8
#define LARGEST_FRAME (4 * SF_PAGE)

/* Argument `pointer`, from 1, leads to `size` bytes, or to as many of those as `count` gives. */
struct area {
    unsigned char pointer;
    unsigned char size;
    unsigned char count;
};

#define TIME(pointer)                                                                              \
    {                                                                                              \
        pointer, sizeof(struct timespec), 0                                                        \
    }
#define SET(pointer)                                                                               \
    {                                                                                              \
        pointer, 0, 1                                                                              \
    }
#define ADDRESS(pointer)                                                                           \
    {pointer, sizeof(struct sockaddr_storage), 0},                                                 \
    {                                                                                              \
        (pointer) + 1, sizeof(socklen_t), 0                                                        \
    }

static const struct waiting_call {
    long number;
    struct area areas[SF_AREAS_PER_SLEEPER - 1];
} calls[] = {
    {SYS_futex, {{0}}},
    {SYS_pause, {{0}}},
    {SYS_rt_sigsuspend, {{0}}},
    {SYS_rt_sigtimedwait, {{2, sizeof(siginfo_t), 0}}},
    {SYS_nanosleep, {TIME(2)}},
    {SYS_clock_nanosleep, {TIME(4)}},
    {SYS_read, {{2, 1, 3}}},
    {SYS_recvfrom, {{2, 1, 3}, ADDRESS(5)}},
    {SYS_accept, {ADDRESS(2)}},
    {SYS_accept4, {ADDRESS(2)}},
    {SYS_poll, {{1, sizeof(struct pollfd), 2}}},
    {SYS_ppoll, {{1, sizeof(struct pollfd), 2}, TIME(3)}},
    {SYS_select, {SET(2), SET(3), SET(4), TIME(5)}},
    {SYS_pselect6, {SET(2), SET(3), SET(4), TIME(5)}},
    {SYS_epoll_wait, {{2, sizeof(struct epoll_event), 3}}},
    {SYS_epoll_pwait, {{2, sizeof(struct epoll_event), 3}}},
};

static uint64_t switches_of(int who)
{
    struct rusage usage = {0};
    sf_syscall(SYS_getrusage, who, &usage);
    return (uint64_t)(usage.ru_nvcsw + usage.ru_nivcsw);
}

/* A tracer switches this thread out at every call. The count then never seems the same. */
uint64_t sf_sleepers_switches(void)
{
    uint64_t all = 0;
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        const uint64_t own = switches_of(RUSAGE_THREAD);
        all = switches_of(RUSAGE_SELF);
        if (switches_of(RUSAGE_THREAD) == own)
            return all - own;
    }
    return SF_NEVER - all;
}

static struct sf_span span_of(struct area area, const uint64_t *args)
{
    const uint64_t from = area.pointer ? args[area.pointer - 1] : 0;
    const uint64_t count = area.count ? (uint32_t)args[area.count - 1] : 1;
    const uint64_t size = area.size ? area.size * count : (count + 63) / 64 * 8; /* or bits */
    return (struct sf_span){from, from ? from + size : 0};
}

/* "NUMBER 0xARGUMENT (six) 0xSTACK 0xPC" if it is blocked in a call. */
static void read_call(const char *line, void *context)
{
    struct sf_sleeper *const sleeper = context;
    uint64_t words[8];
    if (*line < '0' || *line > '9')
        return;
    const long number = (long)sf_proc_number(&line, 10);
    for (size_t i = 0; i < SF_COUNT(words); i++) {
        line = sf_proc_after(line, " 0x");
        if (!line)
            return;
        words[i] = sf_proc_number(&line, 16);
    }
    for (const struct waiting_call *call = calls; call < calls + SF_COUNT(calls); call++) {
        if (call->number != number)
            continue;
        for (size_t i = 0; i < SF_COUNT(call->areas); i++)
            sleeper->areas[i] = span_of(call->areas[i], words);
        const uint64_t frame_end = words[6] - SF_RED_ZONE;
        sleeper->areas[SF_COUNT(call->areas)] =
            (struct sf_span){frame_end - LARGEST_FRAME, frame_end};
        sleeper->resumes_at = words[7];
    }
}

static bool examine(int tid, struct sf_sleeper *sleeper)
{
    char path[48];
    (void)snprintf(path, sizeof path, "/proc/self/task/%d/syscall", tid);
    *sleeper = (struct sf_sleeper){.tid = tid};
    return sf_proc_read(path, read_call, sleeper) == 0 && sleeper->resumes_at != 0;
}

static bool add(struct sf_sleepers *sleepers, const char *name)
{
    const int tid = (int)sf_proc_number(&name, 10);
    return tid == 0 || tid == sf_syscall(SYS_gettid) ||
           (sleepers->count < SF_MAX_SLEEPERS &&
            examine(tid, &sleepers->threads[sleepers->count++]));
}

bool sf_sleepers_find(struct sf_sleepers *sleepers, uint64_t switches)
{
    static SF_LOCAL struct dirent64 entries[2];
    sleepers->switches = switches;
    sleepers->count = 0;
    const int fd = sf_open_to_read("/proc/self/task");
    long size = 1;
    for (bool is_asleep = true; is_asleep && size > 0;) {
        size = sf_syscall(SYS_getdents64, fd, entries, sizeof entries);
        for (long at = 0; is_asleep && at < size;) {
            const struct dirent64 *const entry = (const void *)((const char *)entries + at);
            is_asleep = add(sleepers, entry->d_name);
            at += entry->d_reclen;
        }
    }
    sf_close(fd);
    return size == 0 && sf_sleepers_switches() == switches;
}

bool sf_sleepers_have_slept(const struct sf_sleepers *sleepers)
{
    struct sf_sleeper now;
    for (size_t i = 0; i < sleepers->count; i++) {
        if (!examine(sleepers->threads[i].tid, &now))
            return false;
    }
    return sleepers->count == 0 || sf_sleepers_switches() == sleepers->switches;
}
