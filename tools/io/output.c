#include "io/output.h"

#include "io/memory.h"
#include "io/status.h"

#include <err.h>
#include <errno.h>
#include <libgen.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_replaceable(const char *path)
{
    struct stat status;
    return lstat(path, &status) != 0 || S_ISREG(status.st_mode);
}

static _Noreturn void refuse_output(const char *path)
{
    err(STATUS_FAILED, "cannot write '%s' (name a file in a writable folder)", path);
}

void output_check(const char *path)
{
    char *const copy = format_text("%s", path);
    struct stat status;
    errno = EISDIR;
    if ((stat(path, &status) == 0 && S_ISDIR(status.st_mode)) ||
        access(is_replaceable(path) ? dirname(copy) : path, W_OK) != 0)
        refuse_output(path);
    free(copy);
}

/* To be freed. */
static char *with_real_folder(const char *path)
{
    char *const copy = format_text("%s", path);
    char *const folder = realpath(dirname(copy), NULL);
    const char *const slash = strrchr(path, '/');
    char *const whole = format_text("%s/%s", folder ? folder : copy, slash ? slash + 1 : path);
    free(folder);
    free(copy);
    return whole;
}

bool output_is_same(const char *path, const char *other)
{
    char *const first = with_real_folder(path);
    char *const second = with_real_folder(other);
    const bool is_same = is_replaceable(path) && strcmp(first, second) == 0;
    free(first);
    free(second);
    return is_same;
}

struct output output_open(const char *path)
{
    char *const temporary = is_replaceable(path) ? format_text("%s.%d.tmp", path, getpid()) : NULL;
    /* /dev/stdout may be a file that already holds the simulator's output. */
    const bool is_stream = strncmp(path, "/dev/", 5) == 0 || strncmp(path, "/proc/", 6) == 0;
    FILE *const stream = fopen(temporary ? temporary : path, is_stream && !temporary ? "ae" : "we");
    if (!stream)
        refuse_output(path);
    return (struct output){stream, path, temporary};
}

void output_close(struct output *output)
{
    const bool failed = ferror(output->stream);
    if (fclose(output->stream) != 0 || failed ||
        (output->temporary && rename(output->temporary, output->path) != 0)) {
        const int error = errno;
        if (output->temporary)
            (void)unlink(output->temporary);
        errno = error;
        refuse_output(output->path);
    }
    free(output->temporary);
}
