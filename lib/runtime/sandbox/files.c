#include "runtime/sandbox/files.h"

#include "runtime/sandbox/descriptors.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/input.h"
#include "runtime/sandbox/peers.h"
#include "runtime/sandbox/readers.h"
#include "runtime/sandbox/state.h"
#include "runtime/sandbox/transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* After a failed release, the original executes the stretch again with part of its output already
 * in the files, and must not be able to tell. So a write that changes what was read is undone
 * first, and the rules that are marked "failed release" ask for a repeat. */

static long write_regular(struct sf_description *file, const struct sf_transfer *transfer)
{
    struct sf_inode *const inode = file->inode;
    uint64_t offset = transfer->positioned ? transfer->offset : file->offset;
    if (file->flags & O_APPEND)
        offset = inode->size;
    const uint64_t end = offset + transfer->length;
    if (inode->mapped != SF_NOT_MAPPED || end > inode->size_limit)
        return SF_REFUSED;

    const struct sf_span changed = {sf_min(offset, inode->size), end};
    inode->is_undoable |= sf_overlap(changed, inode->read);
    if (file->opened_here) /* the original has no such descriptor */
        sf_sandbox_demand_repeat();
    if (inode->is_undoable && (file->flags & (O_ACCMODE | O_APPEND)) != O_RDWR)
        sf_sandbox_demand_repeat(); /* failed release */
    inode->written = sf_hull(inode->written, changed);
    inode->size = sf_max(inode->size, end);
    if (!transfer->positioned) {
        sf_descriptors_hold_seek(file);
        file->offset = file->held_offset = end;
    }
    sf_held_add_output(transfer, (struct sf_effect){.place = {inode, offset, inode->is_undoable},
                                                    .kind = SF_REGULAR,
                                                    .blocks = true});
    return (long)transfer->length;
}

static long write_stream(struct sf_description *file, const struct sf_transfer *transfer)
{
    const struct sf_sandbox_settings *const settings = &sf_sandbox->settings;
    const bool blocks = file->kind == SF_SINK ||
                        !((file->flags & O_NONBLOCK) || (transfer->send_flags & MSG_DONTWAIT));
    if (!blocks && file->room == 0 && sf_peers_is_full(file, transfer->length))
        return -EAGAIN;
    if (!blocks && sf_readers_have_stopped(transfer->fd)) {
        sf_sandbox_demand_repeat(); /* a few bytes may still fit */
        return file->kind == SF_TERMINAL ? -EAGAIN : SF_REFUSED;
    }
    /* The other end may be its own, and signal each write or hand it to a thread. */
    const bool may_signal = file->kind != SF_SINK && transfer->fd > STDERR_FILENO &&
                            (settings->handled & SF_SIGNAL(SIGIO));
    if (may_signal || file->flags != file->real_flags ||
        (settings->has_sleepers && !file->is_written && sf_peers_may_be_own_thread(file)))
        sf_sandbox_demand_repeat();
    if (!sf_peers_note_output(file))
        return SF_REFUSED;
    const bool is_sure = sf_peers_will_take(file, transfer->length, blocks);
    if (!is_sure && settings->position && !sf_held_is_whole())
        return SF_REFUSED;
    sf_held_add_output(
        transfer, (struct sf_effect){.kind = file->kind, .blocks = blocks, .may_fail = !is_sure});
    return (long)transfer->length;
}

long sf_file_write(const struct sf_call *call)
{
    struct sf_transfer transfer;
    struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    if (file && call->number == SYS_write && (file->flags & O_ACCMODE) == O_RDONLY)
        return -EBADF;
    if (!file || !sf_transfer_decode(call, &transfer) || file->broken ||
        (file->flags & O_ACCMODE) == O_RDONLY || file->kind == SF_OTHER ||
        file->kind == SF_RANDOM || (transfer.sends && file->kind != SF_SOCKET) ||
        (transfer.positioned && file->kind != SF_REGULAR))
        return SF_REFUSED;
    if (transfer.length == 0)
        return file->kind == SF_SOCKET ? SF_REFUSED : 0; /* an empty datagram is something */
    sf_transfer_touch(&transfer);
    if (file->kind == SF_REGULAR)
        return write_regular(file, &transfer);
    return write_stream(file, &transfer);
}

/* What the file has, under the writes that are still held. */
static long read_regular(struct sf_inode *inode, const struct sf_transfer *transfer,
                         uint64_t offset)
{
    const struct sf_span wanted = {offset, offset + transfer->length};
    const bool is_written = sf_overlap(wanted, inode->written);
    if (inode->mapped == SF_MAPPED_AND_COPIED || (is_written && !sf_held_is_whole()))
        return SF_REFUSED;
    inode->read = sf_hull(inode->read, wanted);
    const long got =
        sf_syscall(SYS_preadv, transfer->fd, transfer->pieces, transfer->piece_count, offset);
    if (got < 0 || !is_written)
        return got;
    const struct sf_span gap = {(uint64_t)got,
                                sf_min(transfer->length, sf_sub(inode->size, offset))};
    sf_transfer_fill(transfer, gap, NULL);
    sf_held_overlay(transfer, (struct sf_place){.file = inode, .offset = offset});
    return (long)sf_max(gap.from, gap.until);
}

long sf_file_read(const struct sf_call *call)
{
    struct sf_transfer transfer;
    struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    if (!file || !sf_transfer_decode(call, &transfer))
        return SF_REFUSED;
    if (file->kind == SF_RANDOM)
        sf_sandbox_note_call(SYS_getrandom);
    if (file->kind == SF_SINK || (file->kind == SF_RANDOM && sf_sandbox->settings.allows_random))
        return sf_trap_pass(call);
    if (file->kind != SF_REGULAR)
        return file->kind == SF_RANDOM ? SF_REFUSED : sf_input_poll(call);

    const long result =
        read_regular(file->inode, &transfer, transfer.positioned ? transfer.offset : file->offset);
    if (result > 0 && !transfer.positioned)
        file->offset += (uint64_t)result;
    return result;
}

long sf_file_seek(const struct sf_call *call)
{
    struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    const int whence = (int)call->args[2];
    if (!file || file->kind == SF_OTHER || whence < SEEK_SET || whence > SEEK_END)
        return SF_REFUSED;
    if (file->kind == SF_PIPE || file->kind == SF_SOCKET || file->kind == SF_TERMINAL)
        return -ESPIPE;
    if (file->kind != SF_REGULAR)
        return sf_trap_pass(call); /* these devices have no offset to move */

    if (whence == SEEK_END || (file->flags & O_APPEND))
        sf_sandbox_demand_repeat(); /* failed release */
    const uint64_t bases[] = {
        [SEEK_SET] = 0, [SEEK_CUR] = file->offset, [SEEK_END] = file->inode->size};
    long offset;
    if (__builtin_add_overflow(bases[whence], call->args[1], &offset) || offset < 0 ||
        (uint64_t)offset > sf_max(file->inode->size, file->inode->size_limit))
        return SF_REFUSED;
    file->offset = (uint64_t)offset;
    return offset;
}

/* Opening a regular file that exists changes nothing, even for writing. */
long sf_file_open(const struct sf_call *call)
{
    const bool relative = call->number == SYS_openat;
    const int directory = relative ? (int)call->args[0] : AT_FDCWD;
    const long path = call->args[relative];
    const int flags = (int)call->args[relative + 1];

    struct stat status = {0};
    const long found = sf_syscall(SYS_newfstatat, directory, path, &status, 0);
    if (found == -ENOENT && !(flags & O_CREAT))
        return found;
    if (found != 0 || !S_ISREG(status.st_mode) || (flags & (O_TRUNC | O_EXCL | O_DIRECTORY)))
        return SF_REFUSED;
    const long fd = sf_syscall(SYS_openat, directory, path, flags & ~O_CREAT);
    const struct sf_description *const file = fd < 0 ? NULL : sf_descriptors_add_opened((int)fd);
    if (!file || file->kind != SF_REGULAR)
        return SF_REFUSED;
    return fd;
}

/* Closing an inherited descriptor may release a lock or break a pipe. */
long sf_file_close(const struct sf_call *call)
{
    const struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    if (!file || !file->opened_here)
        return SF_REFUSED;
    sf_descriptors_remove(file->fd);
    return sf_trap_pass(call);
}

long sf_file_stat(const struct sf_call *call)
{
    const bool relative = call->number == SYS_newfstatat;
    const int fd = (int)call->args[0];
    if ((call->number == SYS_fstat || (relative && fd != AT_FDCWD)) && !sf_descriptors_find(fd))
        return SF_REFUSED;
    const long result = sf_trap_pass(call);
    struct stat *const status = (struct stat *)call->args[relative + 1];
    if (result != 0 || !S_ISREG(status->st_mode))
        return result;
    sf_descriptors_note_status(status->st_dev, status->st_ino);
    const struct sf_inode *const inode = sf_descriptors_find_inode(status->st_dev, status->st_ino);
    if (inode && inode->written.from < inode->written.until) {
        sf_sandbox_demand_repeat(); /* failed release */
        status->st_size = (off_t)inode->size;
    }
    return 0;
}

long sf_file_sync(const struct sf_call *call)
{
    const struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    if (!file || file->kind != SF_REGULAR)
        return SF_REFUSED;
    if (file->opened_here || file->inode->mapped != SF_NOT_MAPPED)
        sf_sandbox_demand_repeat();
    sf_held_add_sync(call);
    return 0;
}

static long control(const struct sf_description *file, const struct sf_call *call)
{
    const unsigned command = (unsigned)call->args[1];
    if (command == TCGETS || command == TIOCGWINSZ)
        return sf_trap_pass(call);
    if (command != FIONREAD)
        return SF_REFUSED;
    if (file->kind == SF_SINK)
        return sf_trap_pass(call);
    if (file->kind != SF_REGULAR)
        return sf_input_poll(call);
    if (file->inode->written.from < file->inode->written.until)
        return SF_REFUSED;
    sf_descriptors_note_status(file->inode->device, file->inode->number);
    *(int *)call->args[2] = (int)(file->inode->size - file->offset);
    return 0;
}

long sf_file_query(const struct sf_call *call)
{
    struct sf_description *const file = sf_descriptors_find((int)call->args[0]);
    const unsigned command = (unsigned)call->args[1];
    if (!file)
        return SF_REFUSED;
    if (call->number == SYS_ioctl)
        return control(file, call);
    if (command == F_GETFL)
        return file->flags;
    if (command == F_SETFL)
        return sf_descriptors_set_flags(file, (int)call->args[2]) ? 0 : SF_REFUSED;
    return command == F_GETFD ? sf_trap_pass(call) : SF_REFUSED;
}
