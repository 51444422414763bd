/* One view of the many system calls that read or write. */
#ifndef SF_TRANSFER_H
#define SF_TRANSFER_H

#include "base/span.h"
#include "host/trap.h"

#include <sys/uio.h>

enum sf_file_kind {
    SF_REGULAR,
    SF_PIPE,
    SF_TERMINAL,
    SF_SOCKET,
    SF_SINK,   /* /dev/null and /dev/zero */
    SF_RANDOM, /* /dev/random and /dev/urandom */
    SF_OTHER,
};

struct sf_transfer {
    int fd;
    const struct iovec *pieces;
    size_t piece_count;
    uint64_t length;
    bool positioned; /* has an offset of its own, and leaves the descriptor's alone */
    uint64_t offset;
    bool sends;
    int send_flags;
    struct iovec only_piece;
};

/* False if the call is not one of them, or is one that the kernel would shorten or refuse. */
bool sf_transfer_decode(const struct sf_call *call, struct sf_transfer *transfer);

/* Faults where the kernel would have answered EFAULT, also for output that is only dropped. */
void sf_transfer_touch(const struct sf_transfer *transfer);

/* Copies into that part of its buffers, or zeros it if `bytes` is NULL. */
void sf_transfer_fill(const struct sf_transfer *transfer, struct sf_span part, const char *bytes);

bool sf_transfer_is_output(long number);

#endif
