#include "verify/outputs.h"

#include "base/compiler.h"
#include "io/memory_file.h"
#include "io/status.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *names[OUTPUT_FIRST_FILE + OUTPUTS_MAX_FILES] = {"standard output",
                                                                   "standard error"};
static size_t count = OUTPUT_FIRST_FILE;
static struct outputs originals;

static int keep_contents(const char *path)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0 && errno == ENOENT)
        return OUTPUT_ABSENT;
    struct stat status;
    if (fd >= 0 && fstat(fd, &status) == 0 && !S_ISREG(status.st_mode))
        errx(STATUS_FAILED, "'%s' is not a regular file; give --compare one for each file", path);
    const int copy = new_memory_file();
    if (fd < 0 || !copy_contents(fd, copy))
        err(STATUS_FAILED, "cannot read '%s'", path);
    (void)close(fd);
    return copy;
}

static void restore_contents(const char *path, int contents)
{
    if (contents == OUTPUT_ABSENT) {
        (void)unlink(path);
        return;
    }
    sigset_t all;
    sigset_t before;
    (void)sigfillset(&all);
    (void)sigprocmask(SIG_SETMASK, &all, &before); /* Ctrl-C must not leave half a file */
    const int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0 || !copy_contents(contents, fd) || ftruncate(fd, lseek(fd, 0, SEEK_CUR)) != 0 ||
        close(fd) != 0)
        err(STATUS_FAILED, "cannot put '%s' back as it was", path);
    (void)sigprocmask(SIG_SETMASK, &before, NULL);
}

void outputs_add_file(const char *path)
{
    if (count == SF_COUNT(names))
        errx(STATUS_FAILED, "more than %d files to compare; name fewer", OUTPUTS_MAX_FILES);
    originals.contents[count] = keep_contents(path);
    names[count++] = path;
}

size_t outputs_count(void)
{
    return count;
}

const char *outputs_name(size_t index)
{
    return names[index];
}

void outputs_begin(struct outputs *outputs)
{
    static bool has_run;
    if (has_run)
        outputs_restore();
    has_run = true;
    for (size_t i = 0; i < count; i++)
        outputs->contents[i] = i < OUTPUT_FIRST_FILE ? new_memory_file() : OUTPUT_ABSENT;
}

void outputs_collect(struct outputs *outputs)
{
    for (size_t i = OUTPUT_FIRST_FILE; i < count; i++)
        outputs->contents[i] = keep_contents(names[i]);
}

void outputs_restore(void)
{
    outputs_leave(&originals);
}

void outputs_leave(const struct outputs *outputs)
{
    for (size_t i = OUTPUT_FIRST_FILE; i < count; i++)
        restore_contents(names[i], outputs->contents[i]);
}

void outputs_free(struct outputs *outputs)
{
    for (size_t i = 0; i < count; i++) {
        if (outputs->contents[i] != OUTPUT_ABSENT)
            (void)close(outputs->contents[i]);
    }
}
