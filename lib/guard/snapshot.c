#include "guard/snapshot.h"

#include "guard/channel.h"
#include "host/proc.h"
#include "host/survey.h"

#include <string.h>
#include <sys/mman.h>

/* Documentation/admin-guide/mm/pagemap.rst in the kernel describes these. */
#define PAGE_PRESENT (UINT64_C(1) << 63)
#define PAGE_SWAPPED (UINT64_C(1) << 62)
#define PAGE_FILE (UINT64_C(1) << 61)
#define PAGE_EXCLUSIVE (UINT64_C(1) << 56)

#define ENTRIES_PER_READ 4096
#define MAX_RANGES (SF_STAGE_SIZE / SF_PAGE)
#define RSEQ_SIZE 32
#define KEPT_STAGE_BYTES (16 * SF_MIB)

struct stage {
    size_t size;
    size_t range_count;
    struct sf_span ranges[MAX_RANGES];
    alignas(SF_PAGE) unsigned char pages[];
};

struct scan {
    int pagemap_fd;
    bool failed;
};

extern char local_begin[] __asm__("__start_specfork_local") __attribute__((visibility("hidden")));
extern char local_end[] __asm__("__stop_specfork_local") __attribute__((visibility("hidden")));
extern const ptrdiff_t rseq_offset __asm__("__rseq_offset") __attribute__((weak));

static struct stage *stage(void)
{
    return (void *)sf_stage;
}

/* Whether a swapped page was written cannot be told, so it counts as written. */
static bool was_written(uint64_t entry)
{
    const uint64_t written = PAGE_PRESENT | PAGE_EXCLUSIVE;
    return (entry & (written | PAGE_FILE)) == written || (entry & PAGE_SWAPPED);
}

static bool read_entries(int pagemap_fd, uint64_t address, uint64_t *entries, size_t count)
{
    const size_t size = count * sizeof *entries;
    return sf_syscall(SYS_pread64, pagemap_fd, entries, size,
                      address / SF_PAGE * sizeof *entries) == (long)size;
}

bool sf_snapshot_is_supported(void)
{
    uint64_t entry = 0; /* on the stack, whose page is thereby written */
    const int fd = sf_open_to_read("/proc/self/pagemap");
    const bool readable = read_entries(fd, (uintptr_t)&entry, &entry, 1);
    sf_close(fd);
    return sf_stage && readable && was_written(entry) && !sf_host_merges_pages();
}

static bool add_page(uint64_t address)
{
    struct stage *const staged = stage();
    if (address >= sf_scratch.from && address < sf_scratch.until)
        return true;
    staged->size += SF_PAGE;
    if (staged->size > SF_STAGE_SIZE - sizeof *staged)
        return false;
    if (staged->range_count == 0 || staged->ranges[staged->range_count - 1].until != address)
        staged->ranges[staged->range_count++].from = address;
    staged->ranges[staged->range_count - 1].until = address + SF_PAGE;
    return true;
}

static void scan_mapping(const char *line, void *context)
{
    struct scan *const scan = context;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping) || mapping.shared ||
        !(mapping.protection & PROT_WRITE))
        return;
    uint64_t entries[ENTRIES_PER_READ];
    for (uint64_t address = mapping.range.from; address < mapping.range.until && !scan->failed;) {
        const size_t count = sf_min(ENTRIES_PER_READ, (mapping.range.until - address) / SF_PAGE);
        scan->failed = !read_entries(scan->pagemap_fd, address, entries, count);
        for (size_t i = 0; i < count && !scan->failed; i++, address += SF_PAGE)
            scan->failed = was_written(entries[i]) && !add_page(address);
    }
}

/* Not memcpy(): the C library's own data is among what gets overwritten. */
static void copy(uintptr_t to, uintptr_t from, size_t size)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

size_t sf_snapshot_take(int maps_fd, int pagemap_fd)
{
    struct stage *const staged = stage();
    const size_t previous_size = staged->size;
    struct scan scan = {.pagemap_fd = pagemap_fd};
    staged->size = 0;
    staged->range_count = 0;
    if (sf_proc_read_fd(maps_fd, scan_mapping, &scan) != 0 || scan.failed)
        return 0;
    if (previous_size > staged->size + KEPT_STAGE_BYTES)
        sf_syscall(SYS_madvise, staged->pages + staged->size,
                   SF_STAGE_SIZE - sizeof *staged - staged->size, MADV_REMOVE);

    uintptr_t to = (uintptr_t)staged->pages;
    for (size_t i = 0; i < staged->range_count; i++) {
        const struct sf_span range = staged->ranges[i];
        copy(to, range.from, range.until - range.from);
        to += range.until - range.from;
    }
    return staged->size;
}

/* Copies a range, but for two holes, of which the lower comes first. */
static void copy_around(struct sf_span range, uintptr_t source, const struct sf_span holes[2])
{
    uint64_t at = range.from;
    for (size_t i = 0; i < 2; i++) {
        if (!sf_overlap(holes[i], range))
            continue;
        copy(at, source + (at - range.from), sf_sub(holes[i].from, at));
        at = sf_min(holes[i].until, range.until);
    }
    copy(at, source + (at - range.from), range.until - at);
}

void sf_snapshot_adopt(void)
{
    const struct stage *const staged = stage();
    const struct sf_span local = {(uintptr_t)local_begin, (uintptr_t)local_end};
    struct sf_span rseq = {0, 0}; /* the kernel keeps this thread's processor number there */
    if (&rseq_offset) {
        rseq.from = (uintptr_t)__builtin_thread_pointer() + (uintptr_t)rseq_offset;
        rseq.until = rseq.from + RSEQ_SIZE;
    }
    const bool local_first = local.from < rseq.from;
    const struct sf_span holes[] = {local_first ? local : rseq, local_first ? rseq : local};

    uintptr_t source = (uintptr_t)staged->pages;
    for (size_t i = 0; i < staged->range_count; i++) {
        copy_around(staged->ranges[i], source, holes);
        source += staged->ranges[i].until - staged->ranges[i].from;
    }
}
