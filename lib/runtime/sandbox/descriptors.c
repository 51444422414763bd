#include "runtime/sandbox/descriptors.h"

#include "base/compiler.h"
#include "runtime/sandbox/held.h"
#include "runtime/sandbox/state.h"

#include <fcntl.h>
#include <linux/kcmp.h>
#include <linux/magic.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <termios.h>
#include <unistd.h>

#define STREAMS_SEARCHED 256
#define DISK_MARGIN SF_MIB
#define MEMORY_DEVICES 1
#define MAX_EXAMINED 32

/* A dup() of a descriptor has no description of its own: `shared` points at the first one's. */
static struct entry {
    int fd; /* -1 if free */
    struct sf_description *shared;
    struct sf_description own;
} entries[SF_MAX_FILES];
static size_t entry_count;
/* The one whose flags are not the real ones, or NULL. A dup() of it would have to follow. */
static const struct sf_description *changed;
static struct sf_inode inodes[SF_MAX_FILES];
static size_t inode_count;

/* Files whose status was read before any descriptor of theirs was used. */
static struct {
    size_t count;
    struct {
        uint64_t device;
        uint64_t number;
    } files[MAX_EXAMINED];
} examined;

void sf_descriptors_reset(void)
{
    entry_count = 0;
    changed = NULL;
    inode_count = 0;
    examined.count = 0;
}

static struct sf_inode *find_inode(uint64_t device, uint64_t number)
{
    for (size_t i = 0; i < inode_count; i++) {
        if (inodes[i].number == number && inodes[i].device == device)
            return &inodes[i];
    }
    return NULL;
}

const struct sf_inode *sf_descriptors_find_inode(uint64_t device, uint64_t number)
{
    return find_inode(device, number);
}

static bool was_examined(uint64_t device, uint64_t number)
{
    for (size_t i = 0; i < examined.count; i++) {
        if (examined.files[i].number == number && examined.files[i].device == device)
            return true;
    }
    return false;
}

void sf_descriptors_note_status(uint64_t device, uint64_t number)
{
    struct sf_inode *const inode = find_inode(device, number);
    if (inode) {
        inode->read = (struct sf_span){0, SF_NEVER};
    } else if (examined.count == MAX_EXAMINED) {
        sf_sandbox_demand_repeat();
    } else if (!was_examined(device, number)) {
        examined.files[examined.count].device = device;
        examined.files[examined.count++].number = number;
    }
}

/* NULL for /proc, /sys and their like, whose files are made up at each read. */
static struct sf_inode *track_inode(int fd, const struct stat *status)
{
    struct sf_inode *const known = find_inode(status->st_dev, status->st_ino);
    struct statfs disk = {0};
    if (known || inode_count == SF_MAX_FILES || sf_syscall(SYS_fstatfs, fd, &disk) != 0)
        return known;
    const bool unlimited = disk.f_blocks == 0;
    if (unlimited && disk.f_type != TMPFS_MAGIC && disk.f_type != RAMFS_MAGIC)
        return NULL;

    struct rlimit limit = {0, 0};
    sf_syscall(SYS_getrlimit, RLIMIT_FSIZE, &limit);
    const uint64_t size = (uint64_t)status->st_size;
    const uint64_t room =
        unlimited ? SF_NEVER : sf_sub(sf_mul(disk.f_bavail, (uint64_t)disk.f_bsize), DISK_MARGIN);
    inodes[inode_count] = (struct sf_inode){
        .device = status->st_dev,
        .number = status->st_ino,
        .size = size,
        .size_limit = sf_min(sf_min(limit.rlim_cur, INT64_MAX), sf_add(size, room)),
        .read = {0, was_examined(status->st_dev, status->st_ino) ? SF_NEVER : 0},
        .mapped = sf_shared_memory_find_file(fd, status),
    };
    return &inodes[inode_count++];
}

static enum sf_file_kind device_kind(int fd, dev_t device)
{
    struct termios settings;
    if (device == makedev(MEMORY_DEVICES, 3) || device == makedev(MEMORY_DEVICES, 5))
        return SF_SINK;
    if (device == makedev(MEMORY_DEVICES, 8) || device == makedev(MEMORY_DEVICES, 9))
        return SF_RANDOM;
    return sf_syscall(SYS_ioctl, fd, TCGETS, &settings) == 0 ? SF_TERMINAL : SF_OTHER;
}

static bool describe(int fd, struct sf_description *description)
{
    struct stat status = {0};
    const long flags = sf_syscall(SYS_fcntl, fd, F_GETFL);
    if (flags < 0 || sf_syscall(SYS_fstat, fd, &status) != 0)
        return false;
    *description = (struct sf_description){.kind = SF_OTHER,
                                           .fd = fd,
                                           .flags = (int)flags,
                                           .real_flags = (int)flags,
                                           .identity = status.st_ino};
    if (flags & (O_DIRECT | O_PATH))
        return true;

    if (S_ISREG(status.st_mode)) {
        const long offset = sf_syscall(SYS_lseek, fd, 0, SEEK_CUR);
        description->inode = offset < 0 ? NULL : track_inode(fd, &status);
        description->kind = description->inode ? SF_REGULAR : SF_OTHER;
        description->offset = description->held_offset = (uint64_t)offset;
        return true;
    }
    if (S_ISFIFO(status.st_mode))
        description->kind = SF_PIPE;
    else if (S_ISSOCK(status.st_mode))
        description->kind = SF_SOCKET;
    else if (S_ISCHR(status.st_mode))
        description->kind = device_kind(fd, status.st_rdev);
    description->broken = sf_poll(fd, 0, 0) != 0;
    return true;
}

/* The description that `entry` has in common with an earlier one, or its own; NULL if the kernel
 * will not tell. */
static struct sf_description *find_shared(struct entry *entry)
{
    for (size_t i = 0; entry->own.inode && i < entry_count; i++) {
        const struct entry *const other = &entries[i];
        if (other->fd < 0 || other->shared->inode != entry->own.inode || other->shared->opened_here)
            continue;
        const long self = sf_syscall(SYS_getpid);
        const long order = sf_syscall(SYS_kcmp, self, self, KCMP_FILE, entry->own.fd, other->fd);
        if (order <= 0)
            return order == 0 ? other->shared : NULL;
    }
    return &entry->own;
}

static struct sf_description *add(int fd, bool opened_here)
{
    size_t slot = 0;
    while (slot < entry_count && entries[slot].fd >= 0)
        slot++;
    if (slot == SF_MAX_FILES || !describe(fd, &entries[slot].own))
        return NULL;
    struct entry *const entry = &entries[slot];
    entry->own.opened_here = opened_here;
    entry->shared = opened_here ? &entry->own : find_shared(entry);
    if (entry->shared) {
        entry->fd = fd;
        entry_count = sf_max(entry_count, slot + 1);
    }
    return entry->shared;
}

static bool may_share_flags(int fd)
{
    struct stat status = {0};
    sf_syscall(SYS_fstat, fd, &status);
    return status.st_ino == changed->identity;
}

struct sf_description *sf_descriptors_find(int fd)
{
    if (fd < 0 || (changed && changed->fd != fd && may_share_flags(fd)))
        return NULL;
    for (size_t i = 0; i < entry_count; i++) {
        if (entries[i].fd == fd)
            return entries[i].shared;
    }
    for (size_t i = 0; i < SF_COUNT(sf_sandbox->settings.own_fds); i++) {
        if (sf_sandbox->settings.own_fds[i] == fd)
            return NULL;
    }
    return add(fd, false);
}

struct sf_description *sf_descriptors_add_opened(int fd)
{
    return add(fd, true);
}

void sf_descriptors_remove(int fd)
{
    for (size_t i = 0; i < entry_count; i++) {
        if (entries[i].fd == fd)
            entries[i].fd = -1;
    }
}

bool sf_descriptors_set_flags(struct sf_description *description, int flags)
{
    if (((flags ^ description->flags) & (O_APPEND | O_ASYNC | O_DIRECT | O_NOATIME)) ||
        (changed && changed != description) || description->opened_here)
        return false;
    description->flags = (description->flags & ~O_NONBLOCK) | (flags & O_NONBLOCK);
    changed = description->flags == description->real_flags ? NULL : description;
    return true;
}

bool sf_descriptors_differ(void)
{
    for (size_t i = 0; i < entry_count; i++) {
        if (entries[i].fd >= 0 && entries[i].shared->opened_here)
            return true;
    }
    return changed;
}

void sf_descriptors_close_opened(void)
{
    for (size_t i = 0; i < entry_count; i++) {
        if (entries[i].fd >= 0 && entries[i].shared->opened_here)
            sf_close(entries[i].fd);
    }
}

void sf_descriptors_hold_seek(struct sf_description *description)
{
    if (description->offset != description->held_offset)
        sf_held_add_seek(description->fd, (long)(description->offset - description->held_offset));
    description->held_offset = description->offset;
}

void sf_descriptors_hold_all_seeks(void)
{
    for (size_t i = 0; i < entry_count; i++) {
        if (entries[i].fd >= 0)
            sf_descriptors_hold_seek(entries[i].shared);
    }
}

void sf_descriptors_let_go_of_streams(void)
{
    for (int fd = STDERR_FILENO + 1; fd < STREAMS_SEARCHED; fd++) {
        const struct sf_description *const description = sf_descriptors_find(fd);
        if (description && (description->kind == SF_PIPE || description->kind == SF_SOCKET))
            sf_syscall(SYS_dup2, sf_sandbox->settings.own_fds[0], fd);
    }
}
