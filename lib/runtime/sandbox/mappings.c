#include "runtime/sandbox/mappings.h"

#include "host/shared_memory.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/state.h"
#include "runtime/sandbox/undo.h"

#include <sys/mman.h>

static bool touches_shared(long address, long size)
{
    const uint64_t from = (uint64_t)address;
    return sf_shared_memory_overlaps(
        (struct sf_span){from, sf_add(from, sf_max(1, (uint64_t)size))});
}

static long pass_and_hold(const struct sf_call *call)
{
    if (sf_sandbox->lacks_locks)
        return SF_REFUSED;
    const long result = sf_undo_make(call);
    if (result < 0)
        sf_sandbox_demand_repeat(); /* it may have done part of its work */
    else
        sf_held_add_memory_call(call, result);
    return result;
}

long sf_memory_map(const struct sf_call *call)
{
    const long flags = call->args[3];
    if ((flags & MAP_TYPE) != MAP_PRIVATE || !(flags & MAP_ANONYMOUS) ||
        ((flags & MAP_FIXED) && touches_shared(call->args[0], call->args[1])))
        return SF_REFUSED;
    if (flags & (MAP_HUGETLB | MAP_LOCKED))
        sf_sandbox_demand_repeat(); /* the original might not get the same */
    return pass_and_hold(call);
}

long sf_memory_change(const struct sf_call *call)
{
    const long *const args = call->args;
    if (call->number != SYS_brk && touches_shared(args[0], args[1]))
        return SF_REFUSED;
    if (call->number == SYS_mremap && (args[3] & ~MREMAP_MAYMOVE))
        return SF_REFUSED;
    if (call->number == SYS_mprotect)
        sf_sandbox_demand_repeat(); /* a snapshot looks at writable memory only */
    return pass_and_hold(call);
}

/* The kernel is free to ignore MADV_FREE, and so is this. But it refuses memory that is locked,
 * missing or a file's. */
static bool can_be_freed(long address, long size)
{
    const uint64_t from = (uint64_t)address;
    return !sf_sandbox->lacks_locks && sf_syscall(SYS_msync, address, size, MS_INVALIDATE) == 0 &&
           !sf_mapped_files_overlap((struct sf_span){from, sf_add(from, (uint64_t)size)});
}

long sf_memory_advise(const struct sf_call *call)
{
    if (touches_shared(call->args[0], call->args[1]))
        return SF_REFUSED;
    switch ((int)call->args[2]) {
    case MADV_FREE: return can_be_freed(call->args[0], call->args[1]) ? 0 : SF_REFUSED;
    case MADV_NORMAL:
    case MADV_RANDOM:
    case MADV_SEQUENTIAL:
    case MADV_WILLNEED:
    case MADV_COLD:
    case MADV_PAGEOUT:
    case MADV_DONTNEED:
    case MADV_HUGEPAGE:
    case MADV_NOHUGEPAGE: return pass_and_hold(call);
    default: return SF_REFUSED;
    }
}
