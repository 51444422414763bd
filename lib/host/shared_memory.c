#include "host/shared_memory.h"

#include "base/units.h"
#include "host/local.h"
#include "host/shadows.h"
#include "host/survey.h"

#include <string.h>
#include <sys/mman.h>

/* Larger mappings would cost more to copy at each fork than speculation gains. */
#define MAX_COPIED_BYTES (256 * SF_MIB)
#define MAX_SHARED 256

static struct shared_mapping {
    struct sf_mapping mapping;
    size_t file;
    bool is_device;
} shared_mappings[MAX_SHARED];
static SF_LOCAL size_t shared_count;
static SF_LOCAL bool is_written_through[SF_MAX_MAPPED_FILES];
static SF_LOCAL bool has_copies;

struct scan {
    bool (*needs_copy)(const struct sf_mapping *mapping);
    bool fits;
};

static void note_mapping(const char *line, void *context)
{
    struct scan *const scan = context;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || (!mapping.inode && !mapping.shared) ||
        sf_survey_is_own_memory(mapping.range))
        return;
    const size_t file = sf_mapped_files_add(&mapping);
    scan->fits &= file != SF_NO_FILE && !(mapping.shared && shared_count == MAX_SHARED);
    if (!scan->fits || !mapping.shared)
        return;
    shared_mappings[shared_count++] =
        (struct shared_mapping){mapping, file, sf_mapping_is_device(&mapping)};
    is_written_through[file] |= scan->needs_copy(&mapping);
}

static bool map_over(const struct sf_mapping *mapping, long fd, uint64_t offset)
{
    return sf_syscall(SYS_mmap, mapping->range.from, mapping->range.until - mapping->range.from,
                      mapping->protection, MAP_SHARED | MAP_FIXED, fd, offset) > 0;
}

static bool replace_with_copy(const struct sf_mapping *mapping, long copy)
{
    const uint64_t size = mapping->range.until - mapping->range.from;
    if (!(mapping->protection & PROT_READ))
        sf_syscall(SYS_mprotect, mapping->range.from, size, PROT_READ);
    /* The kernel copies, so a page beyond the file's end is a short count and not a SIGBUS. */
    return sf_syscall(SYS_pwrite64, copy, mapping->range.from, size, mapping->offset) >= 0 &&
           map_over(mapping, copy, mapping->offset);
}

/* Unlike PROT_NONE, an empty file stays out of reach after an mprotect(). */
static bool withhold(const struct sf_mapping *mapping)
{
    const long empty = sf_syscall(SYS_memfd_create, "specfork", MFD_CLOEXEC);
    const bool is_withheld = map_over(mapping, empty, 0);
    sf_close((int)empty);
    return is_withheld;
}

/* All mappings of one file get the same copy, so that aliases (a JIT's, a ring's) stay aliases. */
static bool isolate_file(size_t file, uint64_t *budget)
{
    const long copy = sf_syscall(SYS_memfd_create, "specfork", MFD_CLOEXEC);
    bool isolated = true;
    for (size_t i = 0; i < shared_count && isolated; i++) {
        const struct shared_mapping *const shared = &shared_mappings[i];
        const uint64_t size = shared->mapping.range.until - shared->mapping.range.from;
        if (shared->file != file || sf_shadows_enter(&shared->mapping))
            continue;
        has_copies = true;
        if (copy >= 0 && !shared->is_device && size <= *budget &&
            replace_with_copy(&shared->mapping, copy))
            *budget -= size;
        else
            isolated = withhold(&shared->mapping);
    }
    sf_close((int)copy);
    return isolated;
}

bool sf_shared_memory_isolate(int maps_fd, bool (*needs_copy)(const struct sf_mapping *mapping))
{
    struct scan scan = {needs_copy, true};
    shared_count = 0;
    has_copies = false;
    memset(is_written_through, 0, sizeof is_written_through);
    sf_mapped_files_reset();
    bool isolated = sf_proc_read_fd(maps_fd, note_mapping, &scan) == 0 && scan.fits;
    uint64_t budget = MAX_COPIED_BYTES;
    for (size_t file = 0; file < SF_MAX_MAPPED_FILES && isolated; file++) {
        if (is_written_through[file])
            isolated = isolate_file(file, &budget);
    }
    return isolated;
}

enum sf_mapped sf_shared_memory_find_file(int fd, const struct stat *status)
{
    const size_t file = sf_mapped_files_find(fd, status);
    if (file == SF_NO_FILE)
        return SF_NOT_MAPPED;
    return is_written_through[file] ? SF_MAPPED_AND_COPIED : SF_MAPPED;
}

bool sf_shared_memory_has_copies(void)
{
    return has_copies;
}

bool sf_shared_memory_overlaps(struct sf_span range)
{
    for (size_t i = 0; i < shared_count; i++) {
        if (sf_overlap(range, shared_mappings[i].mapping.range))
            return true;
    }
    return sf_survey_is_own_memory(range);
}
