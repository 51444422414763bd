#include "runtime/guard/snapshot.h"

#include "host/faults.h"
#include "host/local.h"
#include "host/overwrite.h"
#include "host/park.h"
#include "runtime/guard/exchange.h"
#include "runtime/guard/frontier.h"
#include "runtime/sandbox/undo.h"

#include <sys/mman.h>

#define DONTNEED_LOCKED 24 /* Linux 5.18 */
#define KEPT_SLOT_BYTES (4 * SF_MIB)

static SF_LOCAL struct {
    struct sf_written_search search;
    bool has_list;
    uint64_t versions[SF_SLOTS]; /* of the lists in the slots, or 0 */
    size_t prepared[SF_SLOTS];
} snapshots;

bool sf_snapshot_is_supported(void)
{
    return sf_store && sf_park_init() && sf_written_can_be_found();
}

void sf_snapshot_begin(int maps_fd, int pagemap_fd)
{
    sf_written_begin();
    sf_holes_reset();
    sf_frontier_reset();
    snapshots = (__typeof__(snapshots)){.search = {.maps_fd = maps_fd, .pagemap_fd = pagemap_fd}};
}

bool sf_snapshot_needs_search(void)
{
    return !snapshots.has_list || sf_memory_layout_changed || sf_faults_have_occurred();
}

const struct sf_page_list *sf_snapshot_search(void)
{
    const uint64_t began = sf_clock_ns();
    snapshots.search.is_layout_unchanged = snapshots.has_list && !sf_memory_layout_changed;
    sf_memory_layout_changed = false;
    sf_frontier_advance();
    sf_faults_forget();
    snapshots.has_list = sf_page_list_fill(&sf_store->latest, snapshots.search, sf_scratch);
    sf_exchange->costs.searches_ns += sf_clock_ns() - began;
    sf_exchange->costs.written_bytes = sf_store->latest.size;
    return sf_snapshot_latest_list();
}

const struct sf_page_list *sf_snapshot_latest_list(void)
{
    return snapshots.has_list ? &sf_store->latest : NULL;
}

const struct sf_page_list *sf_snapshot_list_in(unsigned slot)
{
    return &sf_store->slots[slot].list;
}

static void fit_to_latest_list(unsigned index)
{
    struct sf_slot *const slot = &sf_store->slots[index];
    const size_t size = sf_store->latest.size;
    size_t *const prepared = &snapshots.prepared[index];
    if (snapshots.versions[index ^ 1])
        sf_frontier_note(&sf_store->latest, sf_snapshot_list_in(index ^ 1));
    sf_page_list_copy(&slot->list, &sf_store->latest);
    snapshots.versions[index] = slot->list.version;
    if (slot->resident > size + KEPT_SLOT_BYTES) {
        sf_syscall(SYS_madvise, slot->pages + size, slot->resident - size, MADV_REMOVE);
        slot->resident = 0;
        *prepared = sf_min(*prepared, size);
    }
    slot->resident = sf_max(slot->resident, size);
    if (size > *prepared)
        sf_faults_prepare(slot->pages + *prepared, size - *prepared);
    *prepared = sf_max(*prepared, size);
}

void sf_snapshot_take(unsigned slot)
{
    const struct sf_page_list *const list = &sf_store->latest;
    if (snapshots.versions[slot] != list->version)
        fit_to_latest_list(slot);
    uintptr_t to = (uintptr_t)sf_store->slots[slot].pages;
    for (const struct sf_span *range = list->ranges; range < list->ranges + list->range_count;
         range++) {
        sf_copy(to, range->from, range->until - range->from);
        to += range->until - range->from;
    }
}

void sf_snapshot_restore(unsigned slot)
{
    const struct sf_page_list *const list = sf_snapshot_list_in(slot);
    uintptr_t source = (uintptr_t)sf_store->slots[slot].pages;
    for (size_t i = 0; i < list->range_count; i++) {
        sf_overwrite(list->ranges[i], source);
        source += list->ranges[i].until - list->ranges[i].from;
    }
}

bool sf_snapshot_visit(unsigned slot, struct sf_span range,
                       bool (*visit)(struct sf_span part, void *copy))
{
    const struct sf_page_list *const list = sf_snapshot_list_in(slot);
    unsigned char *copy = sf_store->slots[slot].pages;
    for (size_t i = 0; i < list->range_count; i++) {
        const struct sf_span pages = list->ranges[i];
        const uint64_t end = sf_min(pages.until, range.until);
        for (uint64_t at = sf_max(pages.from, range.from); at < end;) {
            const struct sf_span part = {at, sf_min(sf_page_ceiling(at + 1), end)};
            if (!visit(part, copy + (at - pages.from)))
                return false;
            at = part.until;
        }
        copy += pages.until - pages.from;
    }
    return true;
}

size_t sf_snapshot_adopt(unsigned slot)
{
    const struct sf_page_list *const list = sf_snapshot_list_in(slot);
    for (size_t i = 0; i < list->zeros_count; i++) {
        const struct sf_span zeros = list->zeros[i];
        sf_syscall(SYS_madvise, zeros.from, zeros.until - zeros.from, DONTNEED_LOCKED);
    }
    size_t changed = 0;
    uintptr_t source = (uintptr_t)sf_store->slots[slot].pages;
    for (size_t i = 0; i < list->range_count; i++) {
        for (uint64_t page = list->ranges[i].from; page < list->ranges[i].until; page += SF_PAGE) {
            changed += sf_overwrite_page(page, source) ? SF_PAGE : 0;
            source += SF_PAGE;
        }
    }
    return changed;
}
