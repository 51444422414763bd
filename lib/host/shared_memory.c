#include "host/shared_memory.h"

#include "base/units.h"
#include "host/proc.h"
#include "host/survey.h"

#include <sys/mman.h>

/* Larger mappings would cost more to copy at each fork than speculation gains. */
#define MAX_COPIED_BYTES (256 * SF_MIB)
#define MAX_SHARED 256
#define MAX_FILES 2048

struct shared_mapping {
    struct sf_mapping mapping;
    size_t file;
    bool is_device;
};

static struct {
    struct shared_mapping shared[MAX_SHARED];
    struct {
        uint64_t device;
        uint64_t inode;
        bool written_through;
    } files[MAX_FILES];
} table;
static size_t shared_count;
static size_t file_count;

static size_t find_file(uint64_t device, uint64_t inode)
{
    for (size_t i = file_count; i-- > 0;) {
        if (table.files[i].inode == inode && table.files[i].device == device)
            return i;
    }
    return file_count;
}

/* Reading a device's memory may have an effect of its own. */
static bool is_device(const char *name)
{
    if (sf_proc_after(name, "/dev/"))
        return !sf_proc_after(name, "/dev/zero") && !sf_proc_after(name, "/dev/shm/") &&
               !sf_proc_after(name, "/dev/hugepages/");
    return sf_proc_after(name, "anon_inode:") || sf_proc_after(name, "/sys/") ||
           sf_proc_after(name, "socket:");
}

static void note_mapping(const char *line, void *fits)
{
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || (!mapping.inode && !mapping.shared) ||
        sf_overlap(mapping.range, sf_own_shared_memory))
        return;
    const size_t file = find_file(mapping.device, mapping.inode);
    if (file == MAX_FILES || (mapping.shared && shared_count == MAX_SHARED)) {
        *(bool *)fits = false;
        return;
    }
    if (file == file_count) {
        table.files[file].device = mapping.device;
        table.files[file].inode = mapping.inode;
        table.files[file].written_through = false;
        file_count++;
    }
    if (!mapping.shared)
        return;
    table.shared[shared_count++] = (struct shared_mapping){mapping, file, is_device(mapping.name)};
    if (mapping.protection & PROT_WRITE)
        table.files[file].written_through = true;
}

static bool replace_with_copy(const struct sf_mapping *mapping, long copy)
{
    const uint64_t size = mapping->range.until - mapping->range.from;
    /* The kernel copies, so a page beyond the file's end is a short count and not a SIGBUS. */
    if (mapping->protection != PROT_NONE &&
        sf_syscall(SYS_pwrite64, copy, mapping->range.from, size, mapping->offset) < 0)
        return false;
    return sf_syscall(SYS_mmap, mapping->range.from, size, mapping->protection,
                      MAP_SHARED | MAP_FIXED, copy, mapping->offset) > 0;
}

/* All mappings of one file get the same copy, so that aliases (a JIT's, a ring's) stay aliases.
 * What cannot be copied becomes inaccessible: touching it ends the speculation. */
static bool isolate_file(size_t file, uint64_t *budget)
{
    const long copy = sf_syscall(SYS_memfd_create, "specfork", MFD_CLOEXEC);
    bool isolated = true;
    for (size_t i = 0; i < shared_count && isolated; i++) {
        const struct shared_mapping *const shared = &table.shared[i];
        const struct sf_span range = shared->mapping.range;
        const uint64_t size = range.until - range.from;
        if (shared->file != file)
            continue;
        if (copy >= 0 && !shared->is_device && size <= *budget &&
            replace_with_copy(&shared->mapping, copy))
            *budget -= size;
        else
            isolated = sf_syscall(SYS_mprotect, range.from, size, PROT_NONE) == 0;
    }
    sf_close((int)copy);
    return isolated;
}

bool sf_shared_memory_isolate(int maps_fd)
{
    bool isolated = true;
    shared_count = 0;
    file_count = 0;
    if (sf_proc_read_fd(maps_fd, note_mapping, &isolated) != 0)
        return false;
    uint64_t budget = MAX_COPIED_BYTES;
    for (size_t file = 0; file < file_count && isolated; file++) {
        if (table.files[file].written_through)
            isolated = isolate_file(file, &budget);
    }
    return isolated;
}

enum sf_mapped sf_shared_memory_find_file(uint64_t device, uint64_t inode)
{
    const size_t file = find_file(device, inode);
    if (file == file_count)
        return SF_NOT_MAPPED;
    return table.files[file].written_through ? SF_MAPPED_AND_COPIED : SF_MAPPED;
}

bool sf_shared_memory_is_written(void)
{
    for (size_t file = 0; file < file_count; file++) {
        if (table.files[file].written_through)
            return true;
    }
    return false;
}

bool sf_shared_memory_overlaps(struct sf_span range)
{
    for (size_t i = 0; i < shared_count; i++) {
        if (sf_overlap(range, table.shared[i].mapping.range))
            return true;
    }
    return sf_overlap(range, sf_own_shared_memory);
}
