#include "branch/remap.h"

#include "host/linux.h"
#include "host/mapped_files.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>

#define MAX_MAPPINGS 1024

static struct {
    int fd;
    const struct stat *status;
    size_t count;
    struct sf_mapping mappings[MAX_MAPPINGS];
} search;

static size_t size_of(const struct sf_mapping *mapping)
{
    return mapping->range.until - mapping->range.from;
}

bool sf_mapping_may_write(const struct sf_mapping *mapping)
{
    const uint64_t from = mapping->range.from;
    if (!mapping->shared || (mapping->protection & PROT_WRITE))
        return mapping->shared;
    return sf_syscall(SYS_mprotect, from, size_of(mapping), PROT_READ | PROT_WRITE) == 0 &&
           sf_syscall(SYS_mprotect, from, size_of(mapping), mapping->protection) == 0;
}

static void note_mapping(const char *line, void *unused)
{
    (void)unused;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || !mapping.inode)
        return;
    const size_t file = sf_mapped_files_add(&mapping);
    if (file != SF_NO_FILE && file == sf_mapped_files_find(search.fd, search.status) &&
        search.count++ < MAX_MAPPINGS)
        search.mappings[search.count - 1] = mapping;
}

static bool find_mappings(int fd, const struct stat *status)
{
    search.fd = fd;
    search.status = status;
    search.count = 0;
    sf_mapped_files_reset();
    return sf_proc_read("/proc/self/maps", note_mapping, NULL) == 0 && search.count <= MAX_MAPPINGS;
}

bool sf_is_mapped(int fd, const struct stat *status)
{
    return !find_mappings(fd, status) || search.count > 0;
}

/* A private mapping follows the file, except in the pages that were written through it. */
static bool move_private(const struct sf_mapping *mapping, long copy, uint64_t file_size)
{
    const size_t size = size_of(mapping);
    const long moved = sf_syscall(SYS_mmap, NULL, size, PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_NORESERVE, copy, mapping->offset);
    if (moved < 0 ||
        sf_syscall(SYS_mprotect, mapping->range.from, size, mapping->protection | PROT_READ) != 0)
        return false;
    for (size_t at = 0; at < sf_min(size, sf_sub(file_size, mapping->offset)); at += SF_PAGE) {
        const void *const old = (const void *)(mapping->range.from + at);
        if (memcmp((char *)moved + at, old, SF_PAGE) != 0)
            memcpy((char *)moved + at, old, SF_PAGE);
    }
    return sf_syscall(SYS_mprotect, moved, size, mapping->protection) == 0 &&
           sf_syscall(SYS_mremap, moved, size, size, MREMAP_MAYMOVE | MREMAP_FIXED,
                      mapping->range.from) > 0;
}

static bool move(const struct sf_mapping *mapping, const char *path, uint64_t file_size)
{
    const long copy = sf_syscall(SYS_open, path, sf_mapping_may_write(mapping) ? O_RDWR : O_RDONLY);
    const bool moved = mapping->shared ? sf_syscall(SYS_mmap, mapping->range.from, size_of(mapping),
                                                    mapping->protection, MAP_SHARED | MAP_FIXED,
                                                    copy, mapping->offset) > 0
                                       : move_private(mapping, copy, file_size);
    sf_close((int)copy);
    return moved;
}

bool sf_remap(int fd, const struct stat *status, const char *copy)
{
    struct stat own = {0};
    bool moved = sf_syscall(SYS_stat, copy, &own) == 0 && find_mappings(fd, status);
    for (size_t i = 0; moved && i < search.count; i++)
        moved = move(&search.mappings[i], copy, (uint64_t)own.st_size);
    return moved;
}
