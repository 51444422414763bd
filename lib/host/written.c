#include "host/written.h"

#include "base/units.h"
#include "host/linux.h"
#include "host/proc.h"
#include "host/survey.h"

#include <errno.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

/* Documentation/admin-guide/mm/pagemap.rst in the kernel describes these. */
#define PAGE_PRESENT (UINT64_C(1) << 63)
#define PAGE_SWAPPED (UINT64_C(1) << 62)
#define PAGE_FILE (UINT64_C(1) << 61)
#define PAGE_EXCLUSIVE (UINT64_C(1) << 56)

/* The PAGEMAP_SCAN request of Linux 6.7, which older headers lack. */
struct region {
    struct sf_span range;
    uint64_t kinds;
};
struct region_query {
    uint64_t size;
    uint64_t flags;
    struct sf_span range;
    uint64_t reached;
    struct region *regions;
    uint64_t capacity;
    uint64_t unused[3];
    uint64_t wanted_kinds;
    uint64_t reported_kinds;
};
#define QUERY_REGIONS _IOWR('f', 16, struct region_query)
#define KIND_PRESENT (1U << 3)
#define KIND_SWAPPED (1U << 4)
#define KIND_HUGE (1U << 6)

#define HUGE_PAGE (2 * SF_MIB)
#define ENTRIES_PER_READ 4096
#define REGIONS_PER_QUERY 256
/* Reading this many entries for nothing costs about as much as another system call. */
#define SMALL_GAP (256 * SF_PAGE)
#define MAX_REMEMBERED 256

/* Reading the list of mappings takes longer than all else in a small snapshot. */
static struct {
    bool is_whole;
    size_t count;
    struct remembered {
        struct sf_span range;
        bool follows_gap; /* into which it could grow, were it a stack */
        bool is_dense;    /* so there is little to skip */
    } mappings[MAX_REMEMBERED];
} layout;

struct scan {
    const struct sf_written_search *search;
    bool failed;
    uint64_t previous_end;
    uint64_t scanned; /* bytes whose entries were read */
};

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

bool sf_written_can_be_found(void)
{
    uint64_t entry = 0; /* on the stack, whose page is thereby written */
    const int fd = sf_open_to_read("/proc/self/pagemap");
    const bool readable = read_entries(fd, (uintptr_t)&entry, &entry, 1);
    sf_close(fd);
    return readable && was_written(entry) && !sf_host_merges_pages();
}

static void scan_pages(struct scan *scan, struct sf_span range)
{
    uint64_t entries[ENTRIES_PER_READ];
    for (uint64_t address = range.from; address < range.until && !scan->failed;) {
        const size_t count = sf_min(ENTRIES_PER_READ, (range.until - address) / SF_PAGE);
        scan->scanned += count * SF_PAGE;
        scan->failed = !read_entries(scan->search->pagemap_fd, address, entries, count);
        for (size_t i = 0; i < count && !scan->failed; i++, address += SF_PAGE)
            scan->failed = was_written(entries[i]) && !scan->search->found(address);
    }
}

/* A write to a shared huge page splits or copies it, so one that is still shared is unwritten. */
static void scan_huge_pages(struct scan *scan, struct sf_span range)
{
    for (uint64_t address = range.from; address < range.until && !scan->failed;) {
        const uint64_t end = sf_min(range.until, (address | (HUGE_PAGE - 1)) + 1);
        uint64_t entry = 0;
        if (!read_entries(scan->search->pagemap_fd, address, &entry, 1) || was_written(entry))
            scan_pages(scan, (struct sf_span){address, end});
        address = end;
    }
}

static void scan_regions(struct scan *scan, const struct region *regions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct sf_span range = regions[i].range;
        if (regions[i].kinds & KIND_HUGE) {
            scan_huge_pages(scan, range);
            continue;
        }
        while (i + 1 < count && !(regions[i + 1].kinds & KIND_HUGE) &&
               regions[i + 1].range.from <= range.until + SMALL_GAP)
            range.until = regions[++i].range.until;
        scan_pages(scan, range);
    }
}

/* Guest memory and a JIT's code buffer are mostly untouched, which the kernel can skip. */
static void scan_range(struct scan *scan, struct sf_span range)
{
    struct region regions[REGIONS_PER_QUERY];
    while (sf_sub(range.until, range.from) > HUGE_PAGE && !scan->failed) {
        struct region_query query = {
            .size = sizeof query,
            .range = range,
            .regions = regions,
            .capacity = REGIONS_PER_QUERY,
            .wanted_kinds = KIND_PRESENT | KIND_SWAPPED,
            .reported_kinds = KIND_HUGE,
        };
        const long count = sf_syscall(SYS_ioctl, scan->search->pagemap_fd, QUERY_REGIONS, &query);
        if (count < 0 || query.reached <= range.from)
            break;
        scan_regions(scan, regions, (size_t)count);
        range.from = sf_max(query.reached, count > 0 ? regions[count - 1].range.until : 0);
    }
    scan_pages(scan, range);
}

static void remember(struct sf_span range, bool follows_gap)
{
    if (layout.count > 0 && layout.mappings[layout.count - 1].range.until == range.from)
        layout.mappings[layout.count - 1].range.until = range.until;
    else if (layout.count < MAX_REMEMBERED)
        layout.mappings[layout.count++] = (struct remembered){range, follows_gap, false};
    else
        layout.is_whole = false;
}

static void scan_mapping(const char *line, void *context)
{
    struct scan *const scan = context;
    struct sf_mapping mapping;
    if (!sf_proc_parse_mapping(line, &mapping))
        return;
    if (!mapping.shared && (mapping.protection & PROT_WRITE)) {
        remember(mapping.range, mapping.range.from != scan->previous_end);
        scan_range(scan, mapping.range);
    }
    scan->previous_end = mapping.range.until;
}

static void scan_again(struct scan *scan, struct remembered *mapping)
{
    scan->scanned = 0;
    if (mapping->is_dense)
        scan_pages(scan, mapping->range);
    else
        scan_range(scan, mapping->range);
    mapping->is_dense = scan->scanned > (mapping->range.until - mapping->range.from) / 4 * 3;
}

static bool has_grown(void)
{
    for (size_t i = 0; i < layout.count; i++) {
        const uint64_t below = layout.mappings[i].range.from - SF_PAGE;
        if (layout.mappings[i].follows_gap &&
            sf_syscall(SYS_msync, below, SF_PAGE, MS_ASYNC) != -ENOMEM)
            return true;
    }
    return false;
}

bool sf_written_find(const struct sf_written_search *search)
{
    struct scan scan = {.search = search};
    if (search->is_layout_unchanged && layout.is_whole && !has_grown()) {
        for (size_t i = 0; i < layout.count; i++)
            scan_again(&scan, &layout.mappings[i]);
        return !scan.failed;
    }
    layout.is_whole = true;
    layout.count = 0;
    return sf_proc_read_fd(search->maps_fd, scan_mapping, &scan) == 0 && !scan.failed;
}
