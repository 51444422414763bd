#include "host/move.h"

#include "host/linux.h"

#include <sys/mman.h>

static bool move(long from, long size, long new_size, long to)
{
    return sf_syscall(SYS_mremap, from, size, new_size,
                      to == from ? 0 : MREMAP_MAYMOVE | MREMAP_FIXED, to) == to;
}

/* Otherwise this moves the longest pieces that the kernel will, and grows the last. */
bool sf_move_mapping(long from, long size, long new_size, long to)
{
    if (move(from, size, new_size, to))
        return true;
    const long last = (long)sf_page_floor((uint64_t)size - 1);
    for (long at = 0, piece = last; to != from && at < last;) {
        if (move(from + at, piece, piece, to + at)) {
            at += piece;
            piece = last - at;
        } else if ((piece = (long)sf_page_floor((uint64_t)piece / 2)) == 0) {
            return false;
        }
    }
    return new_size > last && move(from + last, size - last, new_size - last, to + last);
}
