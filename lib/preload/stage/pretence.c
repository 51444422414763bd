#include "preload/stage/pretence.h"

#include "base/compiler.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define MAX_READ_FILES 256

static const long passed[] = {
    SYS_brk,     SYS_mprotect,   SYS_munmap,       SYS_mremap,        SYS_getrandom, SYS_getpid,
    SYS_fstat,   SYS_newfstatat, SYS_gettimeofday, SYS_getrusage,     SYS_gettid,    SYS_close,
    SYS_pread64, SYS_times,      SYS_sysinfo,      SYS_clock_gettime,
};

static const long done_at_once[] = {
    SYS_nanosleep,   SYS_clock_nanosleep, SYS_sched_yield,    SYS_fsync,
    SYS_fdatasync,   SYS_msync,           SYS_madvise,        SYS_epoll_wait,
    SYS_epoll_pwait, SYS_rt_sigaction,    SYS_rt_sigprocmask, SYS_fcntl,
};

/* The offset of an open file is the original's too, so it must not move. */
static long bytes_read[MAX_READ_FILES];

static bool is_among(long number, const long *numbers, size_t count)
{
    while (count > 0 && numbers[count - 1] != number)
        count--;
    return count > 0;
}

static bool is_regular(long result, const struct stat *status)
{
    return result == 0 && S_ISREG(status->st_mode);
}

static long read_aside(long fd, long buffer, long size)
{
    struct stat status;
    if ((unsigned long)fd >= MAX_READ_FILES ||
        !is_regular(sf_syscall(SYS_fstat, fd, &status), &status))
        return -EAGAIN;
    const long offset = sf_syscall(SYS_lseek, fd, 0, SEEK_CUR) + bytes_read[fd];
    const long result = sf_syscall(SYS_pread64, fd, buffer, size, offset);
    bytes_read[fd] += result > 0 ? result : 0;
    return result;
}

static long open_aside(const long *args)
{
    struct stat status;
    const bool only_reads =
        (args[2] & (O_ACCMODE | O_CREAT | O_TRUNC)) == O_RDONLY &&
        is_regular(sf_syscall(SYS_newfstatat, args[0], args[1], &status, 0), &status);
    const long fd = only_reads ? sf_syscall(SYS_openat, args[0], args[1], O_RDONLY)
                               : sf_syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
    if ((unsigned long)fd < MAX_READ_FILES)
        bytes_read[fd] = 0;
    return fd;
}

static long total_length(const struct iovec *parts, long count)
{
    size_t length = 0;
    for (long i = 0; i < count; i++)
        length += parts[i].iov_len;
    return (long)length;
}

static long find_nothing_ready(const struct sf_call *call)
{
    const long *const args = call->args;
    if (call->number == SYS_poll || call->number == SYS_ppoll) {
        for (long i = 0; i < args[1]; i++)
            ((struct pollfd *)args[0])[i].revents = 0;
        return 0;
    }
    for (size_t set = 1; set <= 3; set++) {
        if (args[set])
            memset((void *)args[set], 0, (size_t)((int)args[0] + 7) / 8);
    }
    return 0;
}

static long control_nothing(const long *args)
{
    if ((unsigned)args[1] != FIONREAD)
        return -ENOTTY;
    *(int *)args[2] = 0;
    return 0;
}

bool pretence_answer(const struct sf_call *call, long *result)
{
    const long *const args = call->args;
    *result = 0;
    switch (call->number) {
    case SYS_write:
    case SYS_pwrite64:
    case SYS_sendto: *result = args[2]; return true;
    case SYS_writev: *result = total_length((const struct iovec *)args[1], args[2]); return true;
    case SYS_read: *result = read_aside(args[0], args[1], args[2]); return true;
    case SYS_recvfrom:
    case SYS_accept:
    case SYS_accept4: *result = -EAGAIN; return true;
    case SYS_openat: *result = open_aside(args); return true;
    case SYS_poll:
    case SYS_ppoll:
    case SYS_select:
    case SYS_pselect6: *result = find_nothing_ready(call); return true;
    case SYS_ioctl: *result = control_nothing(args); return true;
    case SYS_futex: return (args[1] & FUTEX_CMD_MASK) == FUTEX_WAKE;
    case SYS_mmap:
        if (args[3] & MAP_SHARED)
            return false;
        break;
    default:
        if (!is_among(call->number, passed, SF_COUNT(passed)))
            return is_among(call->number, done_at_once, SF_COUNT(done_at_once));
    }
    *result = sf_trap_pass(call);
    return true;
}
