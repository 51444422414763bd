#include "host/locks.h"

#include "host/linux.h"

#include <errno.h>
#include <sys/mman.h>

/* No file under /proc tells. */
static bool are_new_mappings_locked(void)
{
    const long page =
        sf_syscall(SYS_mmap, NULL, SF_PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page < 0)
        return page == -EAGAIN;
    const bool is_locked = sf_syscall(SYS_msync, page, SF_PAGE, MS_INVALIDATE) == -EBUSY;
    sf_syscall(SYS_munmap, page, SF_PAGE);
    return is_locked;
}

void sf_locks_begin(struct sf_locks *locks)
{
    locks->covers_future = are_new_mappings_locked();
    locks->overflowed = false;
    locks->count = 0;
}

void sf_locks_note(struct sf_locks *locks, struct sf_span range)
{
    if (locks->count > 0 && locks->ranges[locks->count - 1].until == range.from)
        locks->ranges[locks->count - 1].until = range.until;
    else if (locks->count < SF_MAX_LOCKS)
        locks->ranges[locks->count++] = range;
    else
        locks->overflowed = true;
}

bool sf_locks_renew(const struct sf_locks *locks)
{
    bool renewed = !locks->overflowed;
    if (locks->covers_future)
        renewed &= sf_syscall(SYS_mlockall, MCL_FUTURE | MCL_ONFAULT) == 0;
    for (size_t i = 0; i < locks->count; i++) {
        const struct sf_span range = locks->ranges[i];
        renewed &= sf_syscall(SYS_mlock2, range.from, range.until - range.from, MLOCK_ONFAULT) == 0;
    }
    return renewed;
}
