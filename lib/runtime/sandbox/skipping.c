#include "runtime/sandbox/skipping.h"

#include "host/local.h"
#include "host/signal_view.h"
#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/state.h"

#include <unistd.h>

static SF_LOCAL struct {
    uint64_t bytes;
    sf_signals put_off;
    int failed_fd;
    size_t stream_count;
    struct stream {
        int fd;
        uint64_t bytes;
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

void sf_skipping_count(int fd, uint64_t bytes)
{
    if (!find_stream(fd))
        skipping.streams[skipping.stream_count++] = (struct stream){fd, 0};
    find_stream(fd)->bytes += bytes;
    skipping.bytes += bytes;
}

void sf_skipping_reset(void)
{
    skipping.bytes = 0;
    skipping.stream_count = 0;
}

void sf_skipping_note_failure(int fd)
{
    skipping.failed_fd = fd;
}

static sf_signals put_off(sf_signals mask)
{
    (void)mask;
    return skipping.put_off;
}

static void stop_skipping_in_trap(const struct sf_call *call)
{
    skipping.bytes = 0;
    sf_view_end();
    sf_trap_set_mask(call, sf_view_mask());
}

static long on_call_while_skipping(const struct sf_call *call)
{
    struct sf_transfer transfer;
    switch (call->number) {
    case SYS_rt_sigprocmask: return sf_view_sigprocmask(call);
    case SYS_rt_sigreturn: return sf_view_sigreturn(call);
    case SYS_clone:
    case SYS_clone3:
    case SYS_fork:
    case SYS_vfork:
    case SYS_execve:
    case SYS_rt_sigaction:
        /* The simulator took another path than its copy, and these cannot be passed on. */
        if (call->number == SYS_rt_sigaction && !call->args[1])
            return sf_view_sigaction(call);
        stop_skipping_in_trap(call);
        return sf_trap_restart(call);
    default: break;
    }
    if (!sf_transfer_is_output(call->number) || !sf_transfer_decode(call, &transfer))
        return sf_trap_pass(call);

    struct stream *const stream = find_stream(transfer.fd);
    if (!stream || stream->bytes == 0) {
        if (transfer.fd != skipping.failed_fd)
            return sf_trap_pass(call);
        stop_skipping_in_trap(call);
        return sf_trap_restart(call);
    }
    /* A call that was released in part returns a short count, as it would from the kernel. */
    const uint64_t skipped = sf_min(transfer.length, stream->bytes);
    if (!transfer.positioned)
        sf_syscall(SYS_lseek, transfer.fd, skipped, SEEK_CUR);
    stream->bytes -= skipped;
    skipping.bytes -= skipped;
    if (skipping.bytes == 0)
        stop_skipping_in_trap(call);
    return (long)skipped;
}

bool sf_skipping_begin(sf_signals mask, sf_signals handled)
{
    const struct sf_view_settings view = {mask, handled & SF_FAULT_SIGNALS,
                                          .also_blocked = put_off};
    skipping.put_off = handled & ~SF_FAULT_SIGNALS;
    if (skipping.bytes > 0 && !sf_view_begin(&view, on_call_while_skipping))
        skipping.bytes = 0;
    return skipping.bytes > 0;
}

bool sf_skipping_is_active(void)
{
    return skipping.bytes > 0;
}

void sf_skipping_end(void)
{
    if (skipping.bytes == 0)
        return;
    skipping.bytes = 0;
    sf_view_end();
    sf_mask_signals(SIG_SETMASK, sf_view_mask());
}
