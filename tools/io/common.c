#include "io/common.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

void *allocate(size_t count, size_t size)
{
    void *const memory = calloc(count + 1, size);
    if (!memory)
        err(STATUS_FAILED, "out of memory");
    return memory;
}

char *format_text(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        err(STATUS_FAILED, "out of memory");
    return text;
}

/* Above the standard streams, which may be closed. */
int new_memory_file(void)
{
    const int low = memfd_create("specfork", MFD_CLOEXEC);
    const int fd = low < 0 ? -1 : fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (fd < 0)
        err(STATUS_FAILED, "cannot make a temporary file");
    (void)close(low);
    return fd;
}

FILE *open_text(char **text, size_t *size)
{
    FILE *const stream = open_memstream(text, size);
    if (!stream)
        err(STATUS_FAILED, "out of memory");
    return stream;
}

FILE *open_contents(int fd)
{
    FILE *const stream = lseek(fd, 0, SEEK_SET) == 0 ? fdopen(dup(fd), "r") : NULL;
    if (!stream)
        err(STATUS_FAILED, "cannot read back a run's output");
    return stream;
}

void compile_pattern(regex_t *regex, const char *flag, const char *text, int options)
{
    const int error = regcomp(regex, text, REG_EXTENDED | options);
    if (error) {
        char reason[128];
        (void)regerror(error, regex, reason, sizeof reason);
        errx(STATUS_FAILED, "'%s' is not a value of --%s: %s; give a pattern as for grep -E", text,
             flag, reason);
    }
}

char *path_of_descriptor(int fd)
{
    return format_text("/proc/%d/fd/%d", getpid(), fd);
}

bool copy_contents(int from, int to)
{
    static char block[1 << 16];
    for (off_t offset = 0;;) {
        const ssize_t length = pread(from, block, sizeof block, offset);
        if (length <= 0)
            return length == 0;
        const ssize_t written = write(to, block, (size_t)length);
        if (written <= 0)
            return false;
        offset += written;
    }
}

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

double seconds_now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}
