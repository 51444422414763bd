#include "host/mapped_files.h"

#include "host/linux.h"
#include "host/local.h"

#include <limits.h>

static struct file {
    uint64_t listed_device; /* in /proc/self/maps */
    uint64_t listed_inode;
    uint64_t name_digest;
    uint64_t device;
    uint64_t inode;
    struct sf_span range; /* covers its mappings */
} files[SF_MAX_MAPPED_FILES];
static SF_LOCAL size_t count;

void sf_mapped_files_reset(void)
{
    count = 0;
}

static bool is_listed_alike(const struct file *one, const struct file *other)
{
    return one->listed_inode == other->listed_inode && one->listed_device == other->listed_device &&
           one->name_digest == other->name_digest;
}

size_t sf_mapped_files_add(const struct sf_mapping *mapping)
{
    struct file file = {mapping->device, mapping->inode, sf_proc_digest(mapping->name),
                        mapping->device, mapping->inode, mapping->range};
    size_t index = 0;
    while (index < count && !is_listed_alike(&files[index], &file))
        index++;

    struct stat status = {0};
    if (index == count && mapping->name[0] == '/' &&
        sf_syscall(SYS_stat, mapping->name, &status) == 0) {
        file.device = status.st_dev;
        file.inode = status.st_ino;
    }
    for (size_t i = 0; index == count && i < count; i++) { /* by another of its names */
        if (files[i].inode == file.inode && files[i].device == file.device)
            index = i;
    }
    if (index < count)
        files[index].range = sf_hull(files[index].range, file.range);
    else if (count < SF_MAX_MAPPED_FILES)
        files[count++] = file;
    return index;
}

static bool has_name(int fd, uint64_t digest)
{
    static char name[PATH_MAX];
    (void)sf_proc_path_of(fd, name);
    return sf_proc_digest(name) == digest;
}

size_t sf_mapped_files_find(int fd, const struct stat *status)
{
    for (size_t i = 0; i < count; i++) {
        if (files[i].inode == status->st_ino &&
            (files[i].device == status->st_dev || has_name(fd, files[i].name_digest)))
            return i;
    }
    return SF_NO_FILE;
}

bool sf_mapped_files_overlap(struct sf_span range)
{
    for (size_t i = 0; i < count; i++) {
        if (sf_overlap(files[i].range, range))
            return true;
    }
    return false;
}
