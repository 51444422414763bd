#include "branch/private_files.h"

#include "branch/copies.h"
#include "branch/remap.h"
#include "host/linux.h"
#include "host/shared_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_LINKS 40
#define MAX_NAMED_MAPPINGS 256

struct target {
    long error; /* of stat() */
    struct stat status;
    char place[2 * PATH_MAX]; /* empty if its folder is missing */
    long folder_error;        /* of making a file there */
    struct sf_copy *copy;
};

/* Where a file that is made by this name would be. Valid until the next call. */
static const char *follow_dangling_links(int directory, const char *path)
{
    static char followed[2 * PATH_MAX];
    static char link[PATH_MAX];
    for (int i = 0; i < MAX_LINKS && strlen(path) < PATH_MAX; i++) {
        const long length = sf_syscall(SYS_readlinkat, directory, path, link, sizeof link - 1);
        if (length <= 0)
            break;
        const size_t kept = link[0] == '/' ? 0 : (size_t)(basename(path) - path);
        memmove(followed, path, kept);
        *(char *)mempcpy(followed + kept, link, (size_t)length) = '\0';
        path = followed;
    }
    return path;
}

/* Valid until the next call. */
static const struct target *resolve(int directory, const char *path, int at_flags)
{
    static struct target target;
    target = (struct target){0};
    target.error = sf_syscall(SYS_newfstatat, directory, path, &target.status, at_flags);
    if (target.error ? target.error != -ENOENT : !S_ISREG(target.status.st_mode))
        return &target;
    if (target.error && !(at_flags & AT_SYMLINK_NOFOLLOW))
        path = follow_dangling_links(directory, path);
    const char *const name = basename(path);
    (void)snprintf(target.place, PATH_MAX, "%.*s.", (int)(name - path), path);
    const long folder = sf_syscall(SYS_openat, directory, target.place, O_PATH);
    if (sf_proc_path_of((int)folder, target.place) && *name)
        (void)snprintf(target.place + strlen(target.place), PATH_MAX, "%s%s",
                       target.place[1] ? "/" : "", name);
    else
        target.place[0] = '\0';
    target.folder_error = sf_syscall(SYS_faccessat, folder, ".", W_OK);
    sf_close((int)folder);
    target.copy =
        sf_copies_find(*target.place ? target.place : NULL, target.error ? NULL : &target.status);
    return &target;
}

static bool is_written(const struct sf_open_file *file)
{
    return S_ISREG(file->status.st_mode) && !sf_is_standard_output(file->fd) &&
           (file->flags & O_ACCMODE) != O_RDONLY;
}

/* Dropped output seldom needs what the trunk has written before. */
static bool is_only_appended_to(const struct sf_descriptor_list *list, const struct stat *status)
{
    for (const struct sf_open_file *file = list->files; file < list->files + list->count; file++) {
        if (sf_is_same_file(&file->status, status) && !sf_is_standard_output(file->fd) &&
            ((file->flags & O_ACCMODE) != O_WRONLY ||
             (file->offset < status->st_size && !(file->flags & O_APPEND))))
            return false;
    }
    return true;
}

bool sf_private_files_are_copied(const struct sf_descriptor_list *list, const char *folder)
{
    for (const struct sf_open_file *file = list->files; file < list->files + list->count; file++) {
        if (is_written(file) && (folder || !is_only_appended_to(list, &file->status)))
            return true;
    }
    return false;
}

/* Copies the file that is open as `fd`, and moves its mappings there. */
static long copy_open_file(int fd, struct sf_original original, struct sf_copy **copy)
{
    const long error = sf_copies_make(&original, copy);
    return error || original.may_wait || sf_remap(fd, original.status, sf_copies_path(*copy))
               ? error
               : -ENOMEM;
}

static bool copy_inherited(const struct sf_descriptor_list *list, const struct sf_open_file *file,
                           const char *folder)
{
    static char path[PATH_MAX];
    if (!is_written(file) || sf_copies_find(NULL, &file->status))
        return true;
    const struct sf_alias alias = sf_alias_of(file->fd);
    const bool may_wait = !folder && is_only_appended_to(list, &file->status) &&
                          !sf_is_mapped(file->fd, &file->status);
    struct sf_copy *copy;
    /* Many deleted files have the same name, which leads to none of them. */
    return sf_proc_path_of(file->fd, path) &&
           copy_open_file(file->fd,
                          (struct sf_original){path, file->status.st_nlink ? path : "",
                                               &file->status, alias.text, may_wait, 0},
                          &copy) == 0;
}

static bool needs_copy(const struct sf_mapping *mapping)
{
    return sf_mapping_may_write(mapping) && !sf_copies_own_name(mapping->name);
}

struct named_mappings {
    size_t count;
    int fds[MAX_NAMED_MAPPINGS];
};

static void open_if_named(const char *line, void *context)
{
    struct named_mappings *const named = context;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || mapping.name[0] != '/' ||
        sf_mapping_is_device(&mapping) || named->count == MAX_NAMED_MAPPINGS ||
        !needs_copy(&mapping))
        return;
    named->fds[named->count] = (int)sf_syscall(SYS_open, mapping.name, O_PATH);
    named->count += named->fds[named->count] >= 0;
}

/* A mapping outlasts its descriptor. One whose file cannot be copied is copied as memory. */
static bool copy_mapped(void)
{
    static struct named_mappings named;
    static char path[PATH_MAX];
    const bool is_listed = sf_proc_read("/proc/self/maps", open_if_named, &named) == 0;
    for (size_t i = 0; i < named.count; i++) {
        const int fd = named.fds[i];
        const struct sf_alias alias = sf_alias_of(fd);
        struct stat status = {0};
        struct sf_copy *copy;
        if (sf_syscall(SYS_fstat, fd, &status) == 0 && S_ISREG(status.st_mode) &&
            !sf_copies_find(NULL, &status) && sf_proc_path_of(fd, path))
            (void)copy_open_file(
                fd, (struct sf_original){path, path, &status, alias.text, false, 0}, &copy);
        sf_close(fd);
    }
    const int maps_fd = sf_open_to_read("/proc/self/maps");
    const bool isolated = is_listed && sf_shared_memory_isolate(maps_fd, needs_copy);
    sf_close(maps_fd);
    return isolated;
}

static bool replace_output(const struct sf_open_file *file)
{
    const struct sf_original stream = {file->fd == STDOUT_FILENO ? "stdout" : "stderr", .place = "",
                                       .mode = DEFFILEMODE};
    struct sf_copy *copy;
    return sf_copies_make(&stream, &copy) == 0 &&
           sf_replace(file, sf_syscall(SYS_open, sf_copies_path(copy), O_WRONLY));
}

static bool replace(const struct sf_open_file *file)
{
    const mode_t mode = file->status.st_mode;
    const struct sf_copy *const copy = S_ISREG(mode) ? sf_copies_find(NULL, &file->status) : NULL;
    if (file->flags & O_PATH)
        return true;
    if (sf_is_standard_output(file->fd) || (!S_ISREG(mode) && !S_ISDIR(mode)))
        return sf_replace(file, sf_syscall(SYS_open, "/dev/null", O_RDWR));
    return sf_reopen(file, copy ? sf_copies_path(copy) : sf_alias_of(file->fd).text);
}

bool sf_private_files_begin(const struct sf_descriptor_list *list, const char *folder, int kept_fd)
{
    const struct sf_open_file *const end = list->files + list->count;
    bool is_private = true;
    sf_copies_begin(folder);
    for (const struct sf_open_file *file = list->files; folder && file < end; file++)
        is_private &= !sf_is_standard_output(file->fd) || replace_output(file);
    for (const struct sf_open_file *file = list->files; file < end; file++)
        is_private = is_private && copy_inherited(list, file, folder);
    is_private = is_private && copy_mapped();
    for (const struct sf_open_file *file = list->files; file < end; file++) {
        if (file->fd != kept_fd && !(folder && sf_is_standard_output(file->fd)))
            is_private = is_private && replace(file);
    }
    return is_private;
}

/* The descriptors through which the branch has been reading the original go over to the copy. */
static long copy_existing(int directory, const char *path, const struct sf_original *original,
                          struct sf_copy **copy)
{
    const long fd = sf_syscall(SYS_openat, directory, path, O_PATH);
    const struct sf_alias alias = sf_alias_of((int)fd);
    struct sf_original whole = *original;
    whole.contents = original->contents ? alias.text : NULL;
    long error = sf_syscall(SYS_access, alias.text, W_OK);
    if (!error)
        error = copy_open_file((int)fd, whole, copy);
    sf_close((int)fd);

    struct sf_descriptor_list list = {NULL, 0};
    if (!error)
        error = sf_list_descriptors(&list);
    for (size_t i = 0; i < list.count && !error; i++) {
        if (sf_is_same_file(&list.files[i].status, original->status) &&
            !sf_reopen(&list.files[i], sf_copies_path(*copy)))
            error = -EMFILE;
    }
    return error;
}

long sf_private_files_open(int directory, const char *path, int flags, int mode)
{
    if ((flags & O_TMPFILE) == O_TMPFILE)
        return sf_syscall(SYS_memfd_create, "branch", 0);
    const struct target *const target =
        resolve(directory, path, flags & O_NOFOLLOW ? AT_SYMLINK_NOFOLLOW : 0);
    const mode_t type = target->status.st_mode;
    const bool writes = (flags & O_ACCMODE) != O_RDONLY || (flags & O_TRUNC);
    struct sf_copy *copy = target->copy;
    if ((copy || !target->error) && (flags & O_CREAT) && (flags & O_EXCL))
        return -EEXIST;
    if (!copy && target->error && !((flags & O_CREAT) && *target->place))
        return target->error;
    if (!copy && !target->error &&
        (S_ISDIR(type) || S_ISLNK(type) || (!writes && (S_ISREG(type) || S_ISCHR(type)))))
        return sf_syscall(SYS_openat, directory, path, flags & ~O_CREAT, mode);
    if (!copy && !target->error && !S_ISREG(type))
        return sf_syscall(SYS_open, "/dev/null", flags & (O_ACCMODE | O_CLOEXEC));

    const char *const name = directory == AT_FDCWD ? path : target->place;
    long error = copy ? sf_copies_complete(copy) : 0;
    if (!copy && target->error)
        error = target->folder_error
                    ? target->folder_error
                    : sf_copies_make(
                          &(struct sf_original){name, .place = target->place, .mode = (mode_t)mode},
                          &copy);
    else if (!copy)
        error = copy_existing(directory, path,
                              &(struct sf_original){name, target->place, &target->status,
                                                    flags & O_TRUNC ? NULL : path, false, 0},
                              &copy);
    return error ? error
                 : sf_syscall(SYS_open, sf_copies_path(copy),
                              flags & ~(O_CREAT | O_EXCL | O_NOFOLLOW));
}

const char *sf_private_files_locate(int directory, const char *path, int at_flags)
{
    const struct sf_copy *const copy =
        sf_copies_exist() ? resolve(directory, path, at_flags)->copy : NULL;
    return copy ? sf_copies_path(copy) : NULL;
}

long sf_private_files_complete(int fd)
{
    struct stat status = {0};
    struct sf_copy *const copy = sf_copies_exist() && sf_syscall(SYS_fstat, fd, &status) == 0
                                     ? sf_copies_find(NULL, &status)
                                     : NULL;
    return copy ? sf_copies_complete(copy) : 0;
}
