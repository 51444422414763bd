#include "runtime/api/images.h"

#include "contract/findings.h"
#include "host/proc.h"
#include "runtime/run/run.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct listing {
    int fd;
    bool has_any;
};

/* An empty one is a log, and one without a name ends with the process. */
static void add(struct listing *listing, const char *path)
{
    struct stat status;
    if (path[0] == '/' && stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0)
        listing->has_any |= write(listing->fd, path, strlen(path) + 1) > 0;
}

static void add_mapped(const char *line, void *listing)
{
    struct sf_mapping mapping;
    if (sf_proc_parse_mapping(line, &mapping) && mapping.shared &&
        (mapping.protection & PROT_WRITE))
        add(listing, mapping.name);
}

static void add_open(struct listing *listing)
{
    static char path[PATH_MAX];
    DIR *const folder = opendir("/proc/self/fd");
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        const int fd = (int)strtol(entry->d_name, NULL, 10);
        if (fd > STDERR_FILENO && (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDWR &&
            sf_proc_path_of(fd, path))
            add(listing, path);
    }
    if (folder)
        (void)closedir(folder);
}

void sf_images_report(void)
{
    const char *const path = secure_getenv(SF_IMAGES_VARIABLE);
    struct listing listing = {.fd = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1};
    if (listing.fd < 0)
        return;
    add_open(&listing);
    (void)sf_proc_read("/proc/self/maps", add_mapped, &listing);
    (void)close(listing.fd);
    if (listing.has_any && sf_run->options.side_by_side > 1)
        _exit(FINDINGS_FAILURE_STATUS);
}
