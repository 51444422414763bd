#include "runtime/sandbox/undo.h"

#include "host/local.h"
#include "runtime/sandbox/state.h"

#include <sys/mman.h>

#define MAX_CHANGES 64
#define MOVE (MREMAP_MAYMOVE | MREMAP_FIXED)
#define LEAVE_EMPTY 4 /* MREMAP_DONTUNMAP */

struct change {
    uint64_t old_break;     /* or 0 */
    struct sf_span created; /* to be unmapped */
    struct sf_span moved;   /* where the memory was that is now at `place` */
    uint64_t place;
};

SF_LOCAL bool sf_memory_layout_changed;

static SF_LOCAL struct log {
    struct sf_span stash;
    uint64_t stashed; /* bytes */
    bool is_incomplete;
    size_t count;
    struct change changes[MAX_CHANGES];
} logs[SF_UNDO_LOGS], *current;

void sf_undo_init(struct sf_span stash)
{
    const uint64_t size = (stash.until - stash.from) / SF_UNDO_LOGS;
    for (unsigned i = 0; i < SF_UNDO_LOGS; i++) {
        logs[i].stash = (struct sf_span){stash.from + i * size, stash.from + (i + 1) * size};
        logs[i].stashed = 0;
    }
    current = NULL;
}

static void reserve(uint64_t address, uint64_t size)
{
    sf_syscall(SYS_mmap, address, size, PROT_NONE,
               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);
}

void sf_undo_open(unsigned log)
{
    current = &logs[log];
    if (current->stashed > 0)
        reserve(current->stash.from, current->stashed);
    current->stashed = 0;
    current->count = 0;
    current->is_incomplete = false;
}

bool sf_undo_is_filling_up(void)
{
    return current && (current->count > MAX_CHANGES / 2 ||
                       current->stashed > (current->stash.until - current->stash.from) / 8);
}

static struct sf_span pages_at(long address, long size)
{
    return (struct sf_span){(uint64_t)address, sf_page_ceiling((uint64_t)address + (uint64_t)size)};
}

/* The pages whose contents the call discards if it succeeds. */
static struct sf_span find_discarded(const struct sf_call *call, uint64_t old_break)
{
    const long *const args = call->args;
    const struct sf_span range = pages_at(args[0], args[1]);
    const struct sf_span none = {0, 0};
    switch (call->number) {
    case SYS_brk:
        return args[0] ? (struct sf_span){sf_page_ceiling(range.from), sf_page_ceiling(old_break)}
                       : none;
    case SYS_mmap: return args[3] & MAP_FIXED ? range : none;
    case SYS_munmap: return range;
    case SYS_mremap: return (struct sf_span){pages_at(args[0], args[2]).until, range.until};
    case SYS_madvise: return (int)args[2] == MADV_DONTNEED ? range : none;
    default: return none;
    }
}

/* An empty mapping stays in its place, so the call answers as it would have. */
static bool stash(struct sf_span range, struct change *change)
{
    const uint64_t size = range.until - range.from;
    const uint64_t place = current->stash.from + current->stashed;
    if (size > current->stash.until - place)
        return false;
    current->stashed += size;
    change->moved = range;
    change->place = place;
    if (sf_syscall(SYS_mremap, range.from, size, size, MOVE | LEAVE_EMPTY, place) == (long)place)
        return true;
    reserve(place, size);
    return false;
}

static void note_result(const struct sf_call *call, long result, struct change *change)
{
    const long *const args = call->args;
    if (call->number == SYS_mmap)
        change->created = pages_at(result, args[1]);
    if (call->number != SYS_mremap)
        return;
    change->created =
        (struct sf_span){pages_at(result, args[1]).until, pages_at(result, args[2]).until};
    if (result != args[0]) {
        change->moved = pages_at(args[0], args[1]);
        change->place = (uint64_t)result;
    }
}

long sf_undo_make(const struct sf_call *call)
{
    sf_memory_layout_changed = true;
    if (!current || current->is_incomplete)
        return sf_trap_pass(call);
    const uint64_t old_break = call->number == SYS_brk ? (uint64_t)sf_syscall(SYS_brk, 0) : 0;
    const struct sf_span discarded = find_discarded(call, old_break);
    const bool discards = discarded.from < discarded.until;
    struct change change = {.old_break = old_break};
    current->is_incomplete = call->number == SYS_mprotect || current->count == MAX_CHANGES ||
                             (discards && !stash(discarded, &change));

    const long result = sf_trap_pass(call);
    if (discards && change.place && (result < 0 || (old_break && result != call->args[0])))
        return SF_REFUSED; /* the original would still have those pages */
    current->is_incomplete |= result < 0;
    if (!current->is_incomplete) {
        note_result(call, result, &change);
        current->changes[current->count++] = change;
    }
    return result;
}

static bool take_back(const struct change *change)
{
    const struct sf_span created = change->created;
    const uint64_t size = change->moved.until - change->moved.from;
    if (change->old_break && sf_syscall(SYS_brk, change->old_break) != (long)change->old_break)
        return false;
    if (created.from < created.until &&
        sf_syscall(SYS_munmap, created.from, created.until - created.from) != 0)
        return false;
    return size == 0 || sf_syscall(SYS_mremap, change->place, size, size, MOVE,
                                   change->moved.from) == (long)change->moved.from;
}

bool sf_undo_take_back(unsigned log)
{
    bool is_done = !logs[log].is_incomplete;
    for (size_t i = logs[log].count; is_done && i-- > 0;)
        is_done = take_back(&logs[log].changes[i]);
    sf_memory_layout_changed |= logs[log].count > 0;
    sf_undo_open(log);
    return is_done;
}
