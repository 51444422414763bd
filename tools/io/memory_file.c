#include "io/memory_file.h"

#include "io/memory.h"
#include "io/status.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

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

void *map_new_memory_file(size_t size, int *fd)
{
    *fd = new_memory_file();
    void *const memory = ftruncate(*fd, (off_t)size) != 0
                             ? MAP_FAILED
                             : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, *fd, 0);
    if (memory == MAP_FAILED)
        err(STATUS_FAILED, "cannot make a temporary file of %zu MiB (see ulimit -f and -v)",
            size >> 20);
    return memory;
}

FILE *open_contents(int fd)
{
    char *const path = format_text("/proc/self/fd/%d", fd);
    FILE *const stream = fopen(path, "re");
    free(path);
    if (!stream)
        err(STATUS_FAILED, "cannot read back a run's output");
    return stream;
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
