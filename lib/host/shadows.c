#include "host/shadows.h"

#include "base/units.h"
#include "host/linux.h"
#include "host/local.h"
#include "host/pagemap.h"
#include "host/survey.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define LARGE_FILE (16 * SF_MIB)
#define MAX_COPIED_BYTES (256 * SF_MIB)
#define DESCRIPTORS_SEARCHED 1024
#define COMPARED_AT_ONCE (16 * SF_PAGE)

struct shadow {
    struct sf_mapping mapping;
    int fd;
    bool is_copy;
    uint64_t size;            /* of a copy, which ends with its file */
    struct timespec modified; /* of a file */
};

static SF_LOCAL struct {
    int pagemap_fd;
    bool is_suitable;
    uint64_t copied;
    size_t count;
    struct shadow items[SF_MAX_SHADOWS];
} shadows;

static bool is_file_of(int fd, const struct sf_mapping *mapping)
{
    static SF_LOCAL char name[PATH_MAX];
    struct stat status = {0};
    return sf_syscall(SYS_fstat, fd, &status) == 0 && S_ISREG(status.st_mode) &&
           status.st_ino == mapping->inode &&
           (status.st_dev == mapping->device ||
            (sf_proc_path_of(fd, name) && strcmp(name, mapping->name) == 0));
}

/* Closing a file would give up the simulator's locks on it. So this holds only its path, which the
 * leader then opens. */
static int find_file(const struct sf_mapping *mapping)
{
    const int by_name = (int)sf_syscall(SYS_open, mapping->name, O_PATH | O_CLOEXEC);
    if (is_file_of(by_name, mapping))
        return by_name;
    sf_close(by_name);
    for (int fd = 0; fd < DESCRIPTORS_SEARCHED; fd++) {
        if (is_file_of(fd, mapping))
            return (int)sf_syscall(SYS_open, sf_alias_of(fd).text, O_PATH | O_CLOEXEC);
    }
    return -1;
}

static struct timespec modification_of(int fd)
{
    struct stat status = {0};
    sf_syscall(SYS_fstat, fd, &status);
    return status.st_ctim;
}

/* The kernel copies, so a page beyond the file's end is a short count and not a SIGBUS. */
static bool copy(struct shadow *shadow)
{
    const struct sf_span range = shadow->mapping.range;
    struct rlimit limit = {0, 0};
    sf_syscall(SYS_getrlimit, RLIMIT_FSIZE, &limit);
    shadows.copied += range.until - range.from;
    if (shadows.copied > sf_min(MAX_COPIED_BYTES, limit.rlim_cur))
        return false;
    shadow->is_copy = true;
    shadow->fd = sf_move_high((int)sf_syscall(SYS_memfd_create, "specfork", MFD_CLOEXEC));
    const long size = sf_syscall(SYS_pwrite64, shadow->fd, range.from, range.until - range.from, 0);
    shadow->size = (uint64_t)size;
    return size > 0;
}

static bool add(const struct sf_mapping *mapping)
{
    if (shadows.count == SF_MAX_SHADOWS || sf_mapping_is_device(mapping) ||
        sf_proc_after(mapping->name, "/[aio]") || mapping->protection != (PROT_READ | PROT_WRITE))
        return false;
    struct shadow *const shadow = &shadows.items[shadows.count++];
    const bool is_large = mapping->range.until - mapping->range.from > LARGE_FILE;
    *shadow = (struct shadow){*mapping, .fd = is_large ? sf_move_high(find_file(mapping)) : -1};
    shadow->modified = modification_of(shadow->fd);
    return shadow->fd >= 0 || copy(shadow);
}

static void add_if_written(const char *line, void *context)
{
    struct sf_mapping mapping;
    (void)context;
    if (shadows.is_suitable && sf_proc_parse_mapping(line, &mapping) && mapping.shared &&
        (mapping.protection & PROT_WRITE) && !sf_survey_is_own_memory(mapping.range))
        shadows.is_suitable = add(&mapping);
}

static struct sf_span offsets_of(const struct sf_mapping *mapping)
{
    return (struct sf_span){mapping->offset,
                            mapping->offset + mapping->range.until - mapping->range.from};
}

static void check_for_alias(const char *line, void *context)
{
    struct sf_mapping other;
    (void)context;
    for (size_t i = 0; i < shadows.count && sf_proc_parse_mapping(line, &other); i++) {
        const struct sf_mapping *const own = &shadows.items[i].mapping;
        if (other.inode == own->inode && other.device == own->device &&
            other.range.from != own->range.from && sf_overlap(offsets_of(&other), offsets_of(own)))
            shadows.is_suitable = false;
    }
}

bool sf_shadows_open(void)
{
    shadows.is_suitable = true;
    shadows.copied = 0;
    shadows.pagemap_fd = sf_move_high(sf_open_to_read("/proc/self/pagemap"));
    if (shadows.pagemap_fd >= 0 && sf_proc_read("/proc/self/maps", add_if_written, NULL) == 0 &&
        sf_proc_read("/proc/self/maps", check_for_alias, NULL) == 0 && shadows.is_suitable &&
        shadows.count > 0)
        return true;
    sf_close(shadows.pagemap_fd);
    shadows.pagemap_fd = -1;
    sf_shadows_close();
    return false;
}

void sf_shadows_close(void)
{
    if (shadows.count > 0)
        sf_close(shadows.pagemap_fd);
    while (shadows.count > 0)
        sf_close(shadows.items[--shadows.count].fd);
}

size_t sf_shadows_count(void)
{
    return shadows.count;
}

struct sf_span sf_shadows_range(size_t index)
{
    return shadows.items[index].mapping.range;
}

static struct shadow *shadow_at(uint64_t address)
{
    for (struct shadow *shadow = shadows.items; shadow < shadows.items + shadows.count; shadow++) {
        if (address >= shadow->mapping.range.from && address < shadow->mapping.range.until)
            return shadow;
    }
    return NULL;
}

bool sf_shadows_enter(const struct sf_mapping *mapping)
{
    const struct sf_span range = mapping->range;
    const struct shadow *const shadow = shadow_at(range.from);
    if (!shadow)
        return false;
    const int fd = sf_open_to_read(sf_alias_of(shadow->fd).text);
    const long result = sf_syscall(SYS_mmap, range.from, range.until - range.from,
                                   mapping->protection, MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, fd,
                                   shadow->is_copy ? 0 : mapping->offset);
    sf_close(fd);
    return result > 0;
}

static bool is_unchanged(const struct shadow *shadow)
{
    if (!shadow->is_copy)
        return sf_timespec_ns(modification_of(shadow->fd)) == sf_timespec_ns(shadow->modified);
    char bytes[COMPARED_AT_ONCE];
    for (uint64_t at = 0; at < shadow->size; at += sizeof bytes) {
        const size_t size = sf_min(sizeof bytes, shadow->size - at);
        if (sf_syscall(SYS_pread64, shadow->fd, bytes, size, at) != (long)size ||
            memcmp(bytes, (const char *)shadow->mapping.range.from + at, size) != 0)
            return false;
    }
    return true;
}

bool sf_shadows_are_unchanged(void)
{
    for (size_t i = 0; i < shadows.count; i++) {
        if (!is_unchanged(&shadows.items[i]))
            return false;
    }
    return true;
}

bool sf_shadows_is_alone_with(uint64_t page)
{
    uint64_t entry = 0;
    (void)*(const volatile char *)page;
    return sf_pagemap_read(shadows.pagemap_fd, page, &entry, 1) && (entry & SF_PAGE_EXCLUSIVE);
}

void sf_shadows_note_page(uint64_t page)
{
    const struct shadow *const shadow = shadow_at(page);
    if (shadow->is_copy)
        sf_syscall(SYS_pwrite64, shadow->fd, page, SF_PAGE, page - shadow->mapping.range.from);
}

void sf_shadows_note_done(void)
{
    for (size_t i = 0; i < shadows.count; i++)
        shadows.items[i].modified = modification_of(shadows.items[i].fd);
}
