#include "host/written.h"

#include "base/units.h"
#include "host/linux.h"
#include "host/local.h"
#include "host/pagemap.h"
#include "host/proc.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#define HUGE_PAGE (2 * SF_MIB)
#define ENTRIES_PER_READ 4096
/* Reading this many entries for nothing costs about as much as another system call. */
#define SMALL_GAP (256 * SF_PAGE)
#define MAX_REMEMBERED 256
#define ATTEMPTS 4
#define DIGEST_FACTOR UINT64_C(0x9e3779b97f4a7c15)
#define ALL_MEMORY ((struct sf_span){0, (UINT64_C(1) << 47) - SF_PAGE})
/* Newer than some headers. */
#define POPULATE_READ 22
#define SET_MEMORY_MERGE 67

/* Reading the list of mappings takes longer than all else in a small snapshot. */
static SF_LOCAL struct {
    bool is_whole;
    size_t count;
    struct remembered {
        struct sf_span range;
        bool follows_gap; /* into which it could grow, were it a stack */
        bool is_dense;    /* so there is little to skip */
    } mappings[MAX_REMEMBERED];
} layout;

static SF_LOCAL bool can_form_huge_pages = true;
static SF_LOCAL bool has_no_huge_pages;

struct scan {
    const struct sf_written_search *search;
    bool failed;
    uint64_t previous_end;
    uint64_t scanned; /* bytes whose entries were read */
};

/* Whether a swapped page was written cannot be told, so it counts as written. */
static bool was_written(uint64_t entry)
{
    const uint64_t written = SF_PAGE_PRESENT | SF_PAGE_EXCLUSIVE;
    return (entry & (written | SF_PAGE_FILE)) == written || (entry & SF_PAGE_SWAPPED);
}

/* Guard regions and poisoned pages pass for swapped ones, and reading them would fault. */
static bool has_contents(uint64_t entry, uint64_t address)
{
    if (!(entry & SF_PAGE_SWAPPED))
        return true;
    if (entry & SF_PAGE_GUARD)
        return false;
    const long result = sf_syscall(SYS_madvise, address, SF_PAGE, POPULATE_READ);
    return result != -EFAULT && result != -EHWPOISON;
}

/* A kernel that has this switch hides written pages of zeros, so it has to answer queries. */
static bool can_find_zero_pages(int pagemap_fd)
{
    static struct sf_region regions[SF_REGIONS_PER_QUERY];
    struct sf_span range = {0, SF_PAGE};
    const long result = sf_pagemap_query(pagemap_fd, &range, SF_KIND_ZERO, SF_KIND_ZERO, regions);
    return result >= 0 ||
           (result == -ENOTTY &&
            sf_syscall(SYS_access, "/sys/kernel/mm/transparent_hugepage/shrink_underused", F_OK) !=
                0);
}

bool sf_written_can_be_found(void)
{
    uint64_t entry = 0; /* on the stack, whose page is thereby written */
    const int fd = sf_open_to_read("/proc/self/pagemap");
    const bool can = sf_pagemap_read(fd, (uintptr_t)&entry, &entry, 1) && was_written(entry) &&
                     can_find_zero_pages(fd);
    sf_close(fd);
    return can;
}

void sf_written_begin(void)
{
    has_no_huge_pages = false;
    can_form_huge_pages = sf_syscall(SYS_prctl, PR_SET_THP_DISABLE, 1) != 0;
    sf_syscall(SYS_prctl, SET_MEMORY_MERGE, 0);
    sf_syscall(SYS_madvise, ALL_MEMORY.from, ALL_MEMORY.until, MADV_UNMERGEABLE);
}

static void scan_pages(struct scan *scan, struct sf_span range)
{
    uint64_t entries[ENTRIES_PER_READ];
    for (uint64_t address = range.from; address < range.until && !scan->failed;) {
        const size_t count = sf_min(ENTRIES_PER_READ, (range.until - address) / SF_PAGE);
        scan->scanned += count * SF_PAGE;
        scan->failed = !sf_pagemap_read(scan->search->pagemap_fd, address, entries, count);
        for (size_t i = 0; i < count && !scan->failed; i++, address += SF_PAGE)
            scan->failed = was_written(entries[i]) && has_contents(entries[i], address) &&
                           !scan->search->found(address);
    }
}

/* A write to a shared huge page splits or copies it, so one that is still shared is unwritten. */
static void scan_huge_pages(struct scan *scan, struct sf_span range)
{
    for (uint64_t address = range.from; address < range.until && !scan->failed;) {
        const uint64_t end = sf_min(range.until, (address | (HUGE_PAGE - 1)) + 1);
        uint64_t entry = 0;
        if (!sf_pagemap_read(scan->search->pagemap_fd, address, &entry, 1) || was_written(entry))
            scan_pages(scan, (struct sf_span){address, end});
        address = end;
    }
}

static void scan_regions(struct scan *scan, const struct sf_region *regions, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct sf_span range = regions[i].range;
        if (regions[i].kinds & SF_KIND_HUGE) {
            scan_huge_pages(scan, range);
            continue;
        }
        while (i + 1 < count && !(regions[i + 1].kinds & SF_KIND_HUGE) &&
               regions[i + 1].range.from <= range.until + SMALL_GAP)
            range.until = regions[++i].range.until;
        scan_pages(scan, range);
    }
}

/* Guest memory and a JIT's code buffer are mostly untouched, which the kernel can skip. */
static void scan_range(struct scan *scan, struct sf_span range)
{
    struct sf_region regions[SF_REGIONS_PER_QUERY];
    while (sf_sub(range.until, range.from) > HUGE_PAGE && !scan->failed) {
        const long count =
            sf_pagemap_query(scan->search->pagemap_fd, &range, SF_KIND_PRESENT | SF_KIND_SWAPPED,
                             SF_KIND_HUGE, regions);
        if (count < 0)
            break;
        scan_regions(scan, regions, (size_t)count);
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

static bool find_own_pages(const struct sf_written_search *search)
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

struct special_pages {
    uint64_t digest;
    bool has_huge;
};

/* Sums up which pages are huge and which are the page of zeros, and reports the latter if asked. */
static bool find_special_pages(int pagemap_fd, bool (*found_zeros)(struct sf_span),
                               struct special_pages *special)
{
    const unsigned kinds = SF_KIND_ZERO | SF_KIND_HUGE;
    struct sf_region regions[SF_REGIONS_PER_QUERY];
    for (struct sf_span range = ALL_MEMORY; range.from < range.until;) {
        const long count = sf_pagemap_query(pagemap_fd, &range, kinds, kinds, regions);
        if (count < 0)
            return count == -ENOTTY;
        for (const struct sf_region *region = regions; region < regions + count; region++) {
            const uint64_t mixed =
                (special->digest + region->range.from + region->kinds) * DIGEST_FACTOR;
            special->digest = ((mixed ^ (mixed >> 32)) + region->range.until) * DIGEST_FACTOR;
            special->has_huge |= (region->kinds & SF_KIND_HUGE) != 0;
            if (found_zeros && region->kinds == SF_KIND_ZERO && !found_zeros(region->range))
                return false;
        }
    }
    return true;
}

/* The kernel splits and forms huge pages at any moment, and one that it changes during the search
 * could slip through. */
bool sf_written_find(const struct sf_written_search *search)
{
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
        struct special_pages before = {0};
        struct special_pages after = {0};
        search->begin();
        if ((!has_no_huge_pages && !find_special_pages(search->pagemap_fd, NULL, &before)) ||
            !find_own_pages(search) ||
            !find_special_pages(search->pagemap_fd, search->found_zeros, &after))
            return false;
        if (has_no_huge_pages || before.digest == after.digest) {
            has_no_huge_pages = !after.has_huge && !can_form_huge_pages;
            return true;
        }
    }
    return false;
}
