#include "branch/descriptor_list.h"

#include "host/linux.h"
#include "host/proc.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define MAX_DESCRIPTORS 32768
#define OPEN_ONLY (O_CREAT | O_EXCL | O_TRUNC | O_NOFOLLOW | O_TMPFILE)

static struct sf_open_file files[MAX_DESCRIPTORS];

/* Twins share their flags, and this one means nothing to a file. Containers often forbid kcmp(). */
static bool are_twins(const struct sf_open_file *one, const struct sf_open_file *other)
{
    if (!sf_is_same_file(&one->status, &other->status) || one->flags != other->flags ||
        one->offset != other->offset)
        return false;
    sf_syscall(SYS_fcntl, one->fd, F_SETFL, one->flags ^ O_NONBLOCK);
    const bool has_followed = sf_syscall(SYS_fcntl, other->fd, F_GETFL) != other->flags;
    sf_syscall(SYS_fcntl, one->fd, F_SETFL, one->flags);
    return has_followed;
}

/* Returns false if another thread has closed it meanwhile. */
static bool describe(int fd, size_t index)
{
    struct sf_open_file *const file = &files[index];
    *file = (struct sf_open_file){.fd = fd, .twin = -1};
    if (sf_syscall(SYS_fstat, fd, &file->status) != 0)
        return false;
    file->flags = (int)sf_syscall(SYS_fcntl, fd, F_GETFL);
    file->closes_on_exec = sf_syscall(SYS_fcntl, fd, F_GETFD) == FD_CLOEXEC;
    if (!S_ISREG(file->status.st_mode) && !S_ISDIR(file->status.st_mode))
        return true;
    file->offset = sf_syscall(SYS_lseek, fd, 0, SEEK_CUR);
    for (size_t i = 0; i < index && file->twin < 0; i++) {
        if (!sf_is_standard_output(files[i].fd) && are_twins(file, &files[i]))
            file->twin = files[i].fd;
    }
    return true;
}

int sf_list_descriptors(struct sf_descriptor_list *list)
{
    static _Alignas(struct dirent64) char entries[SF_PAGE];
    const int listing = sf_open_to_read("/proc/self/fd");
    *list = (struct sf_descriptor_list){files, 0};
    long size = listing;
    while (size >= 0 && (size = sf_syscall(SYS_getdents64, listing, entries, sizeof entries)) > 0) {
        for (long at = 0; at < size;) {
            const struct dirent64 *const entry = (const void *)(entries + at);
            const char *digits = entry->d_name;
            const int fd = (int)sf_proc_number(&digits, 10);
            at += entry->d_reclen;
            if (list->count == MAX_DESCRIPTORS)
                size = -EMFILE;
            else if (entry->d_name[0] != '.' && fd != listing)
                list->count += describe(fd, list->count);
        }
    }
    sf_close(listing);
    return (int)size;
}

bool sf_replace(const struct sf_open_file *file, long replacement)
{
    const bool replaced =
        replacement >= 0 && sf_syscall(SYS_dup3, replacement, file->fd,
                                       file->closes_on_exec ? O_CLOEXEC : 0) == file->fd;
    sf_close((int)replacement);
    return replaced;
}

bool sf_reopen(const struct sf_open_file *file, const char *path)
{
    if (file->twin >= 0)
        return sf_replace(file, sf_syscall(SYS_dup, file->twin));
    const long fd = sf_syscall(SYS_open, path, file->flags & ~OPEN_ONLY);
    sf_syscall(SYS_lseek, fd, file->offset, SEEK_SET);
    return sf_replace(file, fd);
}
