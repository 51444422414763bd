#include "native/calls/opens.h"

#include "native/agent/turns.h"
#include "native/agent/waits.h"
#include "native/calls/descriptors.h"
#include "native/calls/stand_ins.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

struct opening {
    long folder;
    const char *path;
    long flags;
    long mode;
    long fd; /* of a pipe, once it is open */
};

static struct opening opening_of(const struct sf_call *call)
{
    if (call->number == SYS_creat)
        return (struct opening){AT_FDCWD, (const char *)call->args[0], O_CREAT | O_WRONLY | O_TRUNC,
                                call->args[1], -1};
    const bool has_folder = call->number == SYS_openat;
    const long *const args = call->args + has_folder;
    return (struct opening){has_folder ? call->args[0] : AT_FDCWD, (const char *)args[0], args[1],
                            args[2], -1};
}

static int find_device(const char *path)
{
    for (int i = 0; path && i < world->device_count; i++) {
        if (strcmp(path, world->devices[i].path) == 0)
            return i;
    }
    return -1;
}

static const char *find_replacement(const struct opening *opening)
{
    for (int i = 0; opening->path && i < world->replaced_file_count; i++) {
        if (strcmp(opening->path, world->replaced_files[i].path) == 0 &&
            (opening->flags & O_ACCMODE) == O_RDONLY)
            return world->replaced_files[i].replacement;
    }
    return NULL;
}

static bool is_pipe(const struct opening *opening)
{
    struct stat status;
    if (opening->flags & (O_DIRECTORY | O_PATH | O_EXCL))
        return false;
    const uint64_t start = cycles_now();
    const long result = sf_syscall(SYS_newfstatat, opening->folder, opening->path, &status, 0);
    self.owed += sf_min(cycles_to_ns(cycles_now() - start), UNBROKEN);
    return result == 0 && S_ISFIFO(status.st_mode);
}

bool open_is_of_file(const struct sf_call *call)
{
    const struct opening opening = opening_of(call);
    return find_device(opening.path) < 0 && !find_replacement(&opening) && !is_pipe(&opening);
}

/* Only tee() tells an empty pipe with a writer from one without, and takes nothing out. */
static bool has_had_writer(long fd)
{
    int ends[2];
    if (sf_poll((int)fd, POLLIN, 0) || sf_syscall(SYS_pipe2, ends, O_CLOEXEC) != 0)
        return true;
    const long result = sf_syscall(SYS_tee, fd, ends[1], 1, SPLICE_F_NONBLOCK);
    sf_close(ends[0]);
    sf_close(ends[1]);
    return result != 0;
}

static long try_to_open(struct wait *wait)
{
    struct opening *const opening = wait->context;
    take_turn();
    if (opening->fd < 0) {
        opening->fd = MAKE_CALL(SYS_openat, opening->folder, (long)opening->path,
                                opening->flags | O_NONBLOCK, opening->mode);
        if (opening->fd >= 0)
            stir(TOPIC_DESCRIPTORS);
    }
    if (opening->flags & O_NONBLOCK)
        return opening->fd;
    if (opening->fd < 0)
        return opening->fd == -ENXIO ? NOT_YET : opening->fd;
    /* A pipe that has no name, but is opened through /proc, never waits. */
    if ((opening->flags & O_ACCMODE) == O_RDONLY && !is_nameless_pipe(opening->fd) &&
        !has_had_writer(opening->fd))
        return NOT_YET;
    sf_syscall(SYS_fcntl, opening->fd, F_SETFL, opening->flags);
    return opening->fd;
}

long call_open(const struct sf_call *call)
{
    struct opening opening = opening_of(call);
    const int device = find_device(opening.path);
    if (device >= 0) {
        take_turn();
        return stand_in_open(
            (struct source){.device = device, .interrupts = world->devices[device].interrupts},
            opening.flags);
    }
    const char *const replacement = find_replacement(&opening);
    if (replacement) { /* another user cannot open it */
        const long fd =
            MAKE_CALL(SYS_openat, AT_FDCWD, (long)replacement, opening.flags & O_CLOEXEC);
        return fd == -EACCES || fd == -ENOENT ? pass_on(call) : fd;
    }
    const long result =
        wait_for(&(struct wait){call, try_to_open, &opening, SF_NEVER, .is_restartable = true,
                                .topics = TOPIC_DESCRIPTORS, .reach = REACH_OPEN});
    if (result < 0 && opening.fd >= 0)
        sf_close((int)opening.fd);
    return result;
}
