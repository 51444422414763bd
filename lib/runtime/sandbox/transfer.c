#include "runtime/sandbox/transfer.h"

#include "base/ticks.h"
#include "base/units.h"

#include <limits.h>
#include <string.h>
#include <sys/socket.h>

#define MAX_LENGTH (1024 * SF_MIB)

bool sf_transfer_is_output(long number)
{
    return number == SYS_write || number == SYS_writev || number == SYS_pwrite64 ||
           number == SYS_pwritev || number == SYS_sendto;
}

void sf_transfer_touch(const struct sf_transfer *transfer)
{
    for (size_t i = 0; i < transfer->piece_count; i++) {
        const uintptr_t from = (uintptr_t)transfer->pieces[i].iov_base;
        const uintptr_t until = sf_add(from, transfer->pieces[i].iov_len);
        for (uintptr_t at = from; at < until; at = (at | (SF_PAGE - 1)) + 1)
            (void)*(const volatile char *)at;
    }
}

void sf_transfer_fill(const struct sf_transfer *transfer, struct sf_span part, const char *bytes)
{
    uint64_t start = 0;
    for (size_t i = 0; i < transfer->piece_count; start += transfer->pieces[i++].iov_len) {
        const uint64_t from = sf_max(part.from, start);
        const uint64_t size = sf_sub(sf_min(part.until, start + transfer->pieces[i].iov_len), from);
        char *const to = (char *)transfer->pieces[i].iov_base + (from - start);
        if (size > 0 && bytes)
            memcpy(to, bytes + (from - part.from), size);
        else if (size > 0)
            memset(to, 0, size);
    }
}

bool sf_transfer_decode(const struct sf_call *call, struct sf_transfer *transfer)
{
    const long number = call->number;
    const long *const args = call->args;
    *transfer = (struct sf_transfer){
        .fd = (int)args[0],
        .pieces = &transfer->only_piece,
        .piece_count = 1,
        .positioned = number == SYS_pwrite64 || number == SYS_pwritev || number == SYS_pread64 ||
                      number == SYS_preadv,
        .offset = (uint64_t)args[3],
        .sends = number == SYS_sendto,
        .send_flags = number == SYS_sendto ? (int)args[3] : 0,
        .only_piece = {(void *)args[1], (size_t)args[2]},
    };
    if (number == SYS_writev || number == SYS_pwritev || number == SYS_readv ||
        number == SYS_preadv) {
        transfer->pieces = (const struct iovec *)args[1];
        transfer->piece_count = (size_t)args[2];
    }
    if (transfer->piece_count > IOV_MAX || (transfer->positioned && args[3] < 0) ||
        (transfer->sends && args[4]) ||
        (transfer->send_flags & ~(MSG_NOSIGNAL | MSG_DONTWAIT | MSG_MORE)))
        return false;
    for (size_t i = 0; i < transfer->piece_count; i++)
        transfer->length = sf_add(transfer->length, transfer->pieces[i].iov_len);
    return transfer->length <= MAX_LENGTH;
}
