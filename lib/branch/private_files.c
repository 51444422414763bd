#include "branch/private_files.h"

#include "base/units.h"
#include "host/linux.h"
#include "host/proc.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_IN_MEMORY 64
#define LARGEST_TRANSFER (1024 * SF_MIB)
#define OPEN_ONLY (O_CREAT | O_EXCL | O_TRUNC | O_NOFOLLOW)

struct path {
    char text[PATH_MAX + NAME_MAX];
};

static const char *own_folder;
static struct path home; /* the current directory, with a slash */
static struct {
    char name[NAME_MAX + 1];
    int fd;
} in_memory[MAX_IN_MEMORY];
static size_t in_memory_count;

static long open_path(const char *path, int flags)
{
    return sf_syscall(SYS_openat, AT_FDCWD, path, flags, 0666);
}

static const char *alias_of(int fd, struct path *alias)
{
    (void)snprintf(alias->text, sizeof alias->text, "/proc/self/fd/%d", fd);
    return alias->text;
}

/* The path from the current directory, with % for each slash. Of a long one, the end. */
static void flatten(const char *path, char name[NAME_MAX + 1])
{
    const char *rest = sf_proc_after(path, home.text);
    rest = rest ? rest : path;
    while (sf_proc_after(rest, "./"))
        rest += 2;
    rest += sf_sub(strlen(rest), NAME_MAX);
    for (; *rest; rest++)
        *name++ = (char)(*rest == '/' ? '%' : *rest);
    *name = '\0';
}

/* Returns whether the copy exists. If not, `copy` says where it belongs, or is empty. */
static bool locate(const char *name, struct path *copy)
{
    copy->text[0] = '\0';
    if (own_folder) {
        (void)snprintf(copy->text, sizeof copy->text, "%s/%s", own_folder, name);
        return sf_syscall(SYS_access, copy->text, F_OK) == 0;
    }
    for (size_t i = 0; i < in_memory_count; i++) {
        if (strcmp(in_memory[i].name, name) == 0)
            return alias_of(in_memory[i].fd, copy);
    }
    return false;
}

/* `original` is NULL for an empty file. */
static long make_copy(const char *name, const char *original, struct path *copy)
{
    if (!own_folder && in_memory_count == MAX_IN_MEMORY)
        return -ENFILE;
    const long fd = own_folder
                        ? open_path(copy->text, O_WRONLY | O_CREAT | O_TRUNC)
                        : sf_move_high((int)sf_syscall(SYS_memfd_create, "branch", MFD_CLOEXEC));
    if (fd < 0)
        return fd;
    const long source = original ? open_path(original, O_RDONLY) : -1;
    long sent = source >= 0;
    while (sent > 0)
        sent = sf_syscall(SYS_sendfile, fd, source, NULL, LARGEST_TRANSFER);
    sf_close((int)source);
    if (own_folder) {
        sf_close((int)fd);
    } else {
        memcpy(in_memory[in_memory_count].name, name, strlen(name) + 1);
        in_memory[in_memory_count++].fd = (int)fd;
        (void)alias_of((int)fd, copy);
    }
    return sent;
}

long sf_private_files_open(int directory, const char *path, int flags, int mode)
{
    char name[NAME_MAX + 1];
    struct path copy;
    struct stat status = {0};
    const bool writes = (flags & O_ACCMODE) != O_RDONLY || (flags & (O_CREAT | O_TRUNC));
    if ((flags & O_TMPFILE) == O_TMPFILE)
        return sf_syscall(SYS_memfd_create, "branch", 0);
    flatten(path, name);
    const long missing = sf_syscall(SYS_newfstatat, directory, path, &status, 0);
    const bool is_copied = (missing || S_ISREG(status.st_mode)) && locate(name, &copy);
    if ((is_copied || !missing) && (flags & O_CREAT) && (flags & O_EXCL))
        return -EEXIST;
    if (is_copied)
        return open_path(copy.text, flags & ~(O_EXCL | O_NOFOLLOW));
    if (missing && !(flags & O_CREAT))
        return missing;
    if (!missing && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        return open_path(S_ISCHR(status.st_mode) && !writes ? path : "/dev/null",
                         flags & O_ACCMODE);
    if (!writes || S_ISDIR(status.st_mode))
        return sf_syscall(SYS_openat, directory, path, flags, mode);
    if (directory != AT_FDCWD && path[0] != '/')
        return -EROFS;
    const long error = make_copy(name, missing || (flags & O_TRUNC) ? NULL : path, &copy);
    return error ? error : open_path(copy.text, flags & ~OPEN_ONLY);
}

/* Dropped output needs no copy of what the trunk has written before. */
static long reopen_regular(int fd, int flags)
{
    static struct path alias, target, copy;
    if ((flags & O_ACCMODE) == O_RDONLY)
        return open_path(alias_of(fd, &alias), flags);
    if ((flags & O_ACCMODE) == O_WRONLY && !own_folder)
        return open_path("/dev/null", O_WRONLY);
    const long length = sf_syscall(SYS_readlink, alias_of(fd, &alias), target.text, PATH_MAX);
    if (length < 0)
        return length;
    target.text[length] = '\0';
    char name[NAME_MAX + 1];
    flatten(target.text, name);
    const long error = locate(name, &copy) ? 0 : make_copy(name, alias.text, &copy);
    return error ? error : open_path(copy.text, flags);
}

static bool replace(int fd)
{
    static struct path stream;
    struct stat status = {0};
    if (sf_syscall(SYS_fstat, fd, &status) != 0 || S_ISDIR(status.st_mode))
        return true;
    const int flags = (int)sf_syscall(SYS_fcntl, fd, F_GETFL) & ~OPEN_ONLY;
    const bool is_output = fd == STDOUT_FILENO || fd == STDERR_FILENO;
    long own;
    if (is_output && own_folder) {
        (void)locate(fd == STDOUT_FILENO ? "stdout" : "stderr", &stream);
        own = open_path(stream.text, O_WRONLY | O_CREAT | O_TRUNC);
    } else if (S_ISREG(status.st_mode) && !is_output) {
        own = reopen_regular(fd, flags);
        sf_syscall(SYS_lseek, own, sf_syscall(SYS_lseek, fd, 0, SEEK_CUR), SEEK_SET);
    } else {
        own = open_path("/dev/null", O_RDWR);
    }
    const bool replaced = own >= 0 && sf_syscall(SYS_dup2, own, fd) == fd;
    sf_close((int)own);
    return replaced;
}

/* Listed before any is visited, so that the visitor's own descriptors are not among them. */
static bool holds_for_each(bool (*visit)(int fd), int kept_fd)
{
    static _Alignas(struct dirent64) char entries[SF_MIB];
    const int listing = sf_open_to_read("/proc/self/fd");
    const long size = sf_syscall(SYS_getdents64, listing, entries, sizeof entries);
    bool holds = size > 0 && (size_t)size < sizeof entries - sizeof(struct dirent64);
    for (long at = 0; at < size && holds;) {
        const struct dirent64 *const entry = (const void *)(entries + at);
        const char *digits = entry->d_name;
        const int fd = (int)sf_proc_number(&digits, 10);
        if (entry->d_name[0] != '.' && fd != kept_fd && fd != listing)
            holds = visit(fd);
        at += entry->d_reclen;
    }
    sf_close(listing);
    return holds;
}

bool sf_private_files_begin(const char *folder, int kept_fd)
{
    own_folder = folder;
    const long home_length = sf_syscall(SYS_getcwd, home.text, PATH_MAX);
    memcpy(home.text + (home_length > 2 ? home_length - 1 : 0), "/", 2);
    return holds_for_each(replace, kept_fd);
}

static bool is_replaced_blindly(int fd)
{
    struct stat status = {0};
    if (fd == STDOUT_FILENO || fd == STDERR_FILENO)
        return true;
    return sf_syscall(SYS_fstat, fd, &status) == 0 &&
           (!S_ISREG(status.st_mode) ||
            (!own_folder && (sf_syscall(SYS_fcntl, fd, F_GETFL) & O_ACCMODE) == O_WRONLY));
}

bool sf_private_files_inherit(const char *folder)
{
    own_folder = folder;
    return !holds_for_each(is_replaced_blindly, -1);
}
