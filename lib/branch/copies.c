#include "branch/copies.h"

#include "branch/descriptor_list.h"
#include "host/linux.h"
#include "host/proc.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_COPIES 16384
#define MEMORY_FILE "specfork-branch"
#define LONGEST_NAME (NAME_MAX - 8) /* leaves room for a number */

static struct sf_copy {
    uint64_t place_digest;
    struct stat original; /* zeros for a new file */
    struct stat own;
    int fd;     /* without a folder, else -1 */
    int source; /* while the original's contents are missing, else -1 */
    char name[NAME_MAX + 1];
} copies[MAX_COPIES];
static size_t count;
static const char *own_folder;
static char home[PATH_MAX + 1]; /* the current directory, with a slash */

void sf_copies_begin(const char *folder)
{
    own_folder = folder;
    const long length = sf_syscall(SYS_getcwd, home, PATH_MAX);
    memcpy(home + (length > 2 ? length - 1 : 0), "/", 2);
}

const char *sf_copies_path(const struct sf_copy *copy)
{
    static char path[PATH_MAX + NAME_MAX + 1];
    if (own_folder)
        (void)snprintf(path, sizeof path, "%s/%s", own_folder, copy->name);
    else
        (void)snprintf(path, sizeof path, "%s", sf_alias_of(copy->fd).text);
    return path;
}

/* The path from the current directory, with % for each slash. Of a long one, the end. */
static void flatten(const char *path, char *name)
{
    const char *tail = sf_proc_after(path, home);
    tail = tail ? tail : path;
    while (sf_proc_after(tail, "./"))
        tail += 2;
    tail += sf_sub(strlen(tail), LONGEST_NAME);
    for (; *tail; tail++)
        *name++ = (char)(*tail == '/' ? '%' : *tail);
    *name = '\0';
}

static long create_in_folder(struct sf_copy *copy, const char *path)
{
    flatten(path, copy->name);
    char *const end = copy->name + strlen(copy->name);
    for (unsigned short number = 1;; number++) {
        const long fd =
            sf_syscall(SYS_open, sf_copies_path(copy), O_WRONLY | O_CREAT | O_EXCL, 0666);
        if (fd != -EEXIST || number > MAX_COPIES)
            return fd;
        (void)snprintf(end, NAME_MAX - LONGEST_NAME, "~%u", number);
    }
}

/* A trace may grow without bound, and is seldom read again, so it does not go into memory. */
static long create_nameless(bool is_trace)
{
    const char *const folder = secure_getenv("TMPDIR");
    long fd =
        is_trace ? sf_syscall(SYS_open, folder ? folder : "/tmp", O_TMPFILE | O_RDWR, 0600) : -1;
    if (fd < 0)
        fd = sf_syscall(SYS_memfd_create, MEMORY_FILE, 0);
    return sf_move_high((int)fd);
}

/* Holes stay holes. */
static long transfer(long to, long from, off_t size)
{
    for (off_t at = 0; at < size;) {
        const long data = sf_syscall(SYS_lseek, from, at, SEEK_DATA);
        if (data == -ENXIO)
            break;
        at = data < 0 ? at : data;
        const long hole = data < 0 ? size : sf_syscall(SYS_lseek, from, at, SEEK_HOLE);
        const uint64_t length = sf_sub(sf_min((uint64_t)hole, (uint64_t)size), (uint64_t)at);
        sf_syscall(SYS_lseek, to, at, SEEK_SET);
        const long sent = sf_syscall(SYS_sendfile, to, from, &at, length);
        if (sent <= 0)
            return sent;
    }
    return 0;
}

long sf_copies_complete(struct sf_copy *copy)
{
    if (copy->source < 0)
        return 0;
    const long fd = sf_syscall(SYS_open, sf_copies_path(copy), O_WRONLY);
    const long error = fd < 0 ? fd : transfer(fd, copy->source, copy->original.st_size);
    sf_close((int)fd);
    if (!error) {
        sf_close(copy->source);
        copy->source = -1;
    }
    return error;
}

long sf_copies_make(const struct sf_original *original, struct sf_copy **made)
{
    if (count == MAX_COPIES)
        return -ENFILE;
    struct sf_copy *const copy = &copies[count];
    *copy = (struct sf_copy){sf_proc_digest(original->place), .fd = -1, .source = -1};
    const long fd =
        own_folder ? create_in_folder(copy, original->name) : create_nameless(original->may_wait);
    if (fd < 0)
        return fd;
    copy->fd = own_folder ? -1 : (int)fd;
    const long mask = sf_syscall(SYS_umask, 0);
    sf_syscall(SYS_umask, mask);
    if (original->status)
        copy->original = *original->status;
    const mode_t mode =
        original->status ? original->status->st_mode : original->mode & ~(mode_t)mask;
    sf_syscall(SYS_fchmod, fd, (mode & ACCESSPERMS) | S_IRUSR | S_IWUSR);
    long error = sf_syscall(SYS_fstat, fd, &copy->own);
    if (!error && original->contents) {
        /* What may not be read cannot be read back by the simulator either. */
        copy->source = sf_move_high(sf_open_to_read(original->contents));
        error = copy->source < 0 && copy->source != -EACCES
                    ? copy->source
                    : sf_syscall(SYS_ftruncate, fd, copy->original.st_size);
    }
    if (!error && !original->may_wait)
        error = sf_copies_complete(copy);
    if (original->contents)
        sf_syscall(SYS_utimensat, fd, NULL,
                   ((struct timespec[]){copy->original.st_atim, copy->original.st_mtim}));
    if (error || own_folder)
        sf_close((int)fd);
    if (error)
        sf_close(copy->source);
    else
        *made = &copies[count++];
    return error;
}

struct sf_copy *sf_copies_find(const char *place, const struct stat *status)
{
    const uint64_t digest = place ? sf_proc_digest(place) : 0;
    for (size_t i = 0; place && i < count; i++) {
        if (copies[i].place_digest == digest)
            return &copies[i];
    }
    for (size_t i = 0; status && i < count; i++) {
        if (sf_is_same_file(&copies[i].original, status) || sf_is_same_file(&copies[i].own, status))
            return &copies[i];
    }
    return NULL;
}

bool sf_copies_exist(void)
{
    return count > 0;
}

bool sf_copies_own_name(const char *name)
{
    const char *const tail = own_folder ? sf_proc_after(name, own_folder) : NULL;
    return (tail && *tail == '/') || sf_proc_after(name, "/memfd:" MEMORY_FILE " ");
}

bool sf_copies_own_descriptor(int fd)
{
    for (size_t i = 0; i < count && fd >= 0; i++) {
        if (copies[i].fd == fd || copies[i].source == fd)
            return true;
    }
    return false;
}

unsigned sf_copies_highest_descriptor(void)
{
    int highest = 0;
    for (size_t i = 0; i < count; i++) {
        highest = copies[i].fd > highest ? copies[i].fd : highest;
        highest = copies[i].source > highest ? copies[i].source : highest;
    }
    return (unsigned)highest;
}
