#include "host/linux.h"

#include "base/ticks.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>

#define HIGH_DESCRIPTOR 256
#define OWN_DESCRIPTORS 4

sf_signals sf_mask_signals(int how, sf_signals signals)
{
    sf_signals previous = 0;
    sf_syscall(SYS_rt_sigprocmask, how, &signals, &previous, sizeof signals);
    return previous;
}

sf_signals sf_pending_signals(void)
{
    sf_signals pending = 0;
    sf_syscall(SYS_rt_sigpending, &pending, sizeof pending);
    return pending;
}

long sf_set_action(int signal, const struct sf_action *action, struct sf_action *old)
{
    return sf_syscall(SYS_rt_sigaction, signal, action, old, sizeof(sf_signals));
}

/* Under mlockall(MCL_FUTURE), the kernel would fill a new mapping and charge it to the simulator's
 * limit. It does neither for an unlocked one that grows. A shared one needs a file to grow into. */
static long map_unlocked(size_t size, int sharing)
{
    const int flags = sharing | MAP_NORESERVE;
    const long whole = sf_syscall(SYS_mmap, NULL, size, PROT_NONE, flags | MAP_ANONYMOUS, -1, 0);
    if (whole > 0)
        sf_syscall(SYS_munlock, whole, size);
    struct rlimit limit = {0, 0};
    if (whole != -EAGAIN || sf_syscall(SYS_getrlimit, RLIMIT_FSIZE, &limit) != 0 ||
        limit.rlim_cur < size)
        return whole;

    const long fd = sharing == MAP_SHARED ? sf_syscall(SYS_memfd_create, "specfork", 0) : -1;
    const bool has_file = sf_syscall(SYS_ftruncate, fd, size) == 0;
    const long page =
        sf_syscall(SYS_mmap, NULL, SF_PAGE, PROT_NONE,
                   flags | (sharing == MAP_SHARED ? 0 : MAP_ANONYMOUS), has_file ? fd : -1, 0);
    sf_close((int)fd);
    if (page < 0)
        return page;
    sf_syscall(SYS_munlock, page, SF_PAGE);
    return sf_syscall(SYS_mremap, page, SF_PAGE, size, MREMAP_MAYMOVE);
}

void *sf_reserve(size_t size, int sharing)
{
    const long memory = map_unlocked(size, sharing);
    if (memory < 0)
        return NULL;
    if (sf_syscall(SYS_mprotect, memory, size, PROT_READ | PROT_WRITE) != 0) {
        sf_syscall(SYS_munmap, memory, size);
        return NULL;
    }
    sf_syscall(SYS_madvise, memory, size, MADV_NOHUGEPAGE);
    sf_syscall(SYS_madvise, memory, size, MADV_DONTDUMP);
    return (void *)memory;
}

uint64_t sf_timespec_ns(struct timespec time)
{
    if (time.tv_sec < 0 || (uint64_t)time.tv_nsec >= SF_SECOND)
        return SF_NEVER;
    return sf_add(sf_mul((uint64_t)time.tv_sec, SF_SECOND), (uint64_t)time.tv_nsec);
}

struct timespec sf_timespec_of(uint64_t nanoseconds)
{
    return (struct timespec){(time_t)(nanoseconds / SF_SECOND), (long)(nanoseconds % SF_SECOND)};
}

/* Through the C library, which needs no system call for it. */
uint64_t sf_clock_ns(void)
{
    struct timespec time = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return sf_timespec_ns(time);
}

uint64_t sf_cpu_ns(int pid)
{
    /* The kernel's encoding of a process's clock, as clock_getcpuclockid() makes it. */
    struct timespec time = {0, 0};
    sf_syscall(SYS_clock_gettime, ~(long)pid * 8 + 2, &time);
    return sf_timespec_ns(time);
}

int sf_poll(int fd, short events, uint64_t nanoseconds)
{
    struct pollfd entry = {.fd = fd, .events = events};
    struct timespec time = sf_timespec_of(nanoseconds);
    return sf_syscall(SYS_ppoll, &entry, 1, &time) > 0 ? entry.revents : 0;
}

void sf_sleep(uint64_t nanoseconds)
{
    (void)sf_poll(-1, 0, nanoseconds);
}

int sf_open_to_read(const char *path)
{
    return (int)sf_syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
}

void sf_close(int fd)
{
    sf_syscall(SYS_close, fd);
}

int sf_move_high(int fd)
{
    struct rlimit limit = {0, 0};
    sf_syscall(SYS_getrlimit, RLIMIT_NOFILE, &limit);
    const uint64_t lowest = sf_sub(sf_min(limit.rlim_cur, HIGH_DESCRIPTOR), OWN_DESCRIPTORS);
    if (fd < 0 || (uint64_t)fd >= lowest)
        return fd;
    const long moved = sf_syscall(SYS_fcntl, fd, F_DUPFD_CLOEXEC, lowest);
    if (moved < 0)
        return fd;
    sf_close(fd);
    return (int)moved;
}
