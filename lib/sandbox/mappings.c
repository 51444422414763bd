#include "sandbox/mappings.h"

#include "host/proc.h"
#include "host/survey.h"
#include "sandbox/held.h"
#include "sandbox/policy.h"
#include "sandbox/sandbox.h"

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

bool sf_mappings_isolate(void)
{
    bool isolated = true;
    shared_count = 0;
    file_count = 0;
    if (sf_proc_read_fd(sf_sandbox.own_fds[0], note_mapping, &isolated) != 0)
        return false;
    uint64_t budget = MAX_COPIED_BYTES;
    for (size_t file = 0; file < file_count && isolated; file++) {
        if (table.files[file].written_through) {
            sf_sandbox_must_repeat = true;
            isolated = isolate_file(file, &budget);
        }
    }
    return isolated;
}

enum sf_mapped sf_mappings_find_file(uint64_t device, uint64_t inode)
{
    const size_t file = find_file(device, inode);
    if (file == file_count)
        return SF_NOT_MAPPED;
    return table.files[file].written_through ? SF_MAPPED_AND_COPIED : SF_MAPPED;
}

static bool touches_shared(long address, long size)
{
    const struct sf_span range = {(uint64_t)address,
                                  sf_add((uint64_t)address, sf_max(1, (uint64_t)size))};
    for (size_t i = 0; i < shared_count; i++) {
        if (sf_overlap(range, table.shared[i].mapping.range))
            return true;
    }
    return sf_overlap(range, sf_own_shared_memory);
}

static long pass_and_hold(const struct sf_call *call)
{
    const long result = sf_trap_pass(call);
    if (result < 0)
        sf_sandbox_must_repeat = true; /* it may have done part of its work */
    else
        sf_held_add_memory_call(call, result);
    return result;
}

long sf_memory_map(const struct sf_call *call)
{
    const long flags = call->args[3];
    if ((flags & MAP_TYPE) != MAP_PRIVATE || !(flags & MAP_ANONYMOUS) ||
        ((flags & MAP_FIXED) && touches_shared(call->args[0], call->args[1])))
        return SF_REFUSED;
    if (flags & (MAP_HUGETLB | MAP_LOCKED))
        sf_sandbox_must_repeat = true; /* the original might not get the same */
    return pass_and_hold(call);
}

long sf_memory_change(const struct sf_call *call)
{
    const long *const args = call->args;
    if (call->number != SYS_brk && touches_shared(args[0], args[1]))
        return SF_REFUSED;
    if (call->number == SYS_mremap && (args[3] & ~MREMAP_MAYMOVE))
        return SF_REFUSED;
    if (call->number == SYS_mprotect)
        sf_sandbox_must_repeat = true; /* a snapshot looks at writable memory only */
    return pass_and_hold(call);
}

long sf_memory_advise(const struct sf_call *call)
{
    if (touches_shared(call->args[0], call->args[1]))
        return SF_REFUSED;
    switch ((int)call->args[2]) {
    case MADV_FREE: return 0; /* the kernel is free to ignore it too */
    case MADV_NORMAL:
    case MADV_RANDOM:
    case MADV_SEQUENTIAL:
    case MADV_WILLNEED:
    case MADV_DONTNEED:
    case MADV_HUGEPAGE:
    case MADV_NOHUGEPAGE: return pass_and_hold(call);
    default: return SF_REFUSED;
    }
}
