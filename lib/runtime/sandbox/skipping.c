#include "runtime/sandbox/skipping.h"

#include "host/local.h"
#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/state.h"

#include <unistd.h>

static SF_LOCAL struct {
    uint64_t bytes;
    int failed_fd;
    long error;
    bool is_sync;
    size_t stream_count;
    struct stream {
        int fd;
        uint64_t bytes;
        uint64_t undone; /* those that followed, and are to be written again */
    } streams[SF_MAX_FILES];
} skipping;

/* Each descriptor has its own count: a line of statistics may come out longer the second time. */
static struct stream *find_stream(int fd)
{
    for (size_t i = 0; i < skipping.stream_count; i++) {
        if (skipping.streams[i].fd == fd)
            return &skipping.streams[i];
    }
    return NULL;
}

void sf_skipping_count(int fd, uint64_t bytes, bool is_undone)
{
    if (!find_stream(fd))
        skipping.streams[skipping.stream_count++] = (struct stream){.fd = fd};
    *(is_undone ? &find_stream(fd)->undone : &find_stream(fd)->bytes) += bytes;
    skipping.bytes += is_undone ? 0 : bytes;
}

void sf_skipping_reset(void)
{
    skipping.bytes = 0;
    skipping.error = 0;
    skipping.stream_count = 0;
}

void sf_skipping_note_failure(int fd, long error, bool is_sync)
{
    skipping.failed_fd = fd;
    skipping.error = error;
    skipping.is_sync = is_sync;
}

bool sf_skipping_is_active(void)
{
    return skipping.bytes > 0 || skipping.error;
}

static long meet_failure(void)
{
    const long error = skipping.error;
    sf_skipping_reset();
    return error ? error : SF_REFUSED;
}

long sf_skipping_answer(const struct sf_call *call)
{
    struct sf_transfer transfer;
    if (skipping.error && skipping.is_sync && skipping.bytes == 0 &&
        (int)call->args[0] == skipping.failed_fd &&
        (call->number == SYS_fsync || call->number == SYS_fdatasync))
        return meet_failure();
    if (!sf_skipping_is_active() || !sf_transfer_is_output(call->number) ||
        !sf_transfer_decode(call, &transfer))
        return SF_REFUSED;
    struct stream *const stream = find_stream(transfer.fd);
    if (!stream || stream->bytes == 0) {
        if (stream && stream->undone > 0)
            stream->undone = sf_sub(stream->undone, transfer.length);
        else if (transfer.fd == skipping.failed_fd && !skipping.is_sync)
            return meet_failure();
        return SF_REFUSED;
    }
    /* A call that was released in part returns a short count, as it would from the kernel. */
    const uint64_t skipped = sf_min(transfer.length, stream->bytes);
    if (!transfer.positioned)
        sf_syscall(SYS_lseek, transfer.fd, skipped, SEEK_CUR);
    stream->bytes -= skipped;
    skipping.bytes -= skipped;
    return (long)skipped;
}
