#include "host/proc.h"

#include "host/linux.h"
#include "host/local.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sysmacros.h>

int sf_proc_read_fd(int fd, sf_line_visitor visit, void *context)
{
    static SF_LOCAL char buffer[3 * SF_PAGE]; /* a line is at most a path and a hundred bytes */
    size_t kept = 0;
    for (long offset = 0;;) {
        const long got = sf_syscall(SYS_pread64, fd, buffer + kept, sizeof buffer - kept, offset);
        if (got <= 0)
            return (int)got;
        offset += got;
        char *line = buffer;
        const char *const end = buffer + kept + got;
        for (char *stop; (stop = memchr(line, '\n', (size_t)(end - line))); line = stop + 1) {
            *stop = '\0';
            visit(line, context);
        }
        kept = (size_t)(end - line) % sizeof buffer;
        memmove(buffer, line, kept);
    }
}

int sf_proc_read(const char *path, sf_line_visitor visit, void *context)
{
    const int fd = sf_open_to_read(path);
    if (fd < 0)
        return fd;
    const int result = sf_proc_read_fd(fd, visit, context);
    sf_close(fd);
    return result;
}

uint64_t sf_proc_number(const char **text, unsigned base)
{
    const char *cursor = *text;
    while (*cursor == ' ' || *cursor == '\t')
        cursor++;
    uint64_t value = 0;
    for (;; cursor++) {
        if (*cursor >= '0' && *cursor <= '9')
            value = value * base + (unsigned)(*cursor - '0');
        else if (base == 16 && *cursor >= 'a' && *cursor <= 'f')
            value = value * base + (unsigned)(*cursor - 'a' + 10);
        else
            break;
    }
    *text = cursor;
    return value;
}

const char *sf_proc_after(const char *line, const char *prefix)
{
    const size_t length = strlen(prefix);
    return line[0] == prefix[0] && strncmp(line, prefix, length) == 0 ? line + length : NULL;
}

bool sf_proc_parse_mapping(const char *line, struct sf_mapping *mapping)
{
    mapping->range.from = sf_proc_number(&line, 16);
    if (*line++ != '-')
        return false;
    mapping->range.until = sf_proc_number(&line, 16);
    mapping->protection = (line[1] == 'r' ? PROT_READ : 0) | (line[2] == 'w' ? PROT_WRITE : 0) |
                          (line[3] == 'x' ? PROT_EXEC : 0);
    mapping->shared = line[4] == 's';
    line += strlen(" rwxp");
    mapping->offset = sf_proc_number(&line, 16);
    const uint64_t major = sf_proc_number(&line, 16);
    line++;
    const uint64_t minor = sf_proc_number(&line, 16);
    mapping->device = makedev((unsigned)major, (unsigned)minor);
    mapping->inode = sf_proc_number(&line, 10);
    mapping->name = line + strspn(line, " ");
    return true;
}

uint64_t sf_proc_digest(const char *name)
{
    uint64_t digest = 0;
    for (; *name; name++)
        digest = (digest ^ (unsigned char)*name) * UINT64_C(0x100000001b3);
    return digest;
}

/* /proc/self has no descriptors once the first thread has ended. */
struct sf_alias sf_alias_of(int fd)
{
    struct sf_alias alias;
    (void)snprintf(alias.text, sizeof alias.text, "/proc/thread-self/fd/%d", fd);
    return alias;
}

bool sf_proc_path_of(int fd, char path[PATH_MAX])
{
    const long length = sf_syscall(SYS_readlink, sf_alias_of(fd).text, path, PATH_MAX - 1);
    path[length > 0 ? length : 0] = '\0';
    return length > 0;
}

bool sf_mapping_is_device(const struct sf_mapping *mapping)
{
    const char *const name = mapping->name;
    if (sf_proc_after(name, "/dev/"))
        return !sf_proc_after(name, "/dev/zero") && !sf_proc_after(name, "/dev/shm/") &&
               !sf_proc_after(name, "/dev/hugepages/");
    return sf_proc_after(name, "anon_inode:") || sf_proc_after(name, "/sys/") ||
           sf_proc_after(name, "socket:");
}
