#include "runtime/guard/snapshot.h"

#include "base/compiler.h"
#include "host/park.h"
#include "runtime/guard/exchange.h"

#include <sys/mman.h>

#define MAX_RANGES (SF_SLOT_SIZE / SF_PAGE)
#define DONTNEED_LOCKED 24 /* Linux 5.18 */
#define RSEQ_SIZE 32
#define KEPT_SLOT_BYTES (16 * SF_MIB)

struct snapshot {
    size_t size;
    size_t range_count;
    size_t zeros_count;
    struct sf_span ranges[MAX_RANGES];
    struct sf_span zeros[MAX_RANGES];
    alignas(SF_PAGE) unsigned char pages[];
};

extern char local_begin[] __asm__("__start_specfork_local") __attribute__((visibility("hidden")));
extern char local_end[] __asm__("__stop_specfork_local") __attribute__((visibility("hidden")));
extern const ptrdiff_t rseq_offset __asm__("__rseq_offset") __attribute__((weak));

static struct snapshot *filling;

static struct snapshot *slot_at(unsigned index)
{
    return (void *)(sf_slots + index * SF_SLOT_SIZE);
}

bool sf_snapshot_is_supported(void)
{
    return sf_slots && sf_park_init() && sf_written_can_be_found();
}

static void empty(void)
{
    filling->size = 0;
    filling->range_count = 0;
    filling->zeros_count = 0;
}

static bool add_zeros(struct sf_span pages)
{
    /* The backup runs on its own copy of the scratch memory. */
    const struct sf_span parts[] = {{pages.from, sf_min(pages.until, sf_scratch.from)},
                                    {sf_max(pages.from, sf_scratch.until), pages.until}};
    if (filling->zeros_count + SF_COUNT(parts) > MAX_RANGES)
        return false;
    for (size_t i = 0; i < SF_COUNT(parts); i++) {
        if (parts[i].from < parts[i].until)
            filling->zeros[filling->zeros_count++] = parts[i];
    }
    return true;
}

static bool add_page(uint64_t address)
{
    if (address >= sf_scratch.from && address < sf_scratch.until)
        return true;
    filling->size += SF_PAGE;
    if (filling->size > SF_SLOT_SIZE - sizeof *filling)
        return false;
    if (filling->range_count == 0 || filling->ranges[filling->range_count - 1].until != address)
        filling->ranges[filling->range_count++].from = address;
    filling->ranges[filling->range_count - 1].until = address + SF_PAGE;
    return true;
}

/* Not memcpy(): the C library's own data is among what gets overwritten. */
static void copy(uintptr_t to, uintptr_t from, size_t size)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

size_t sf_snapshot_take(unsigned slot, struct sf_written_search search)
{
    struct snapshot *const snapshot = filling = slot_at(slot);
    const size_t previous_size = snapshot->size;
    search.begin = empty;
    search.found = add_page;
    search.found_zeros = add_zeros;
    if (!sf_written_find(&search))
        return 0;
    if (previous_size > snapshot->size + KEPT_SLOT_BYTES)
        sf_syscall(SYS_madvise, snapshot->pages + snapshot->size,
                   SF_SLOT_SIZE - sizeof *snapshot - snapshot->size, MADV_REMOVE);

    uintptr_t to = (uintptr_t)snapshot->pages;
    for (size_t i = 0; i < snapshot->range_count; i++) {
        const struct sf_span range = snapshot->ranges[i];
        copy(to, range.from, range.until - range.from);
        to += range.until - range.from;
    }
    return snapshot->size;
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

void sf_snapshot_adopt(unsigned slot)
{
    const struct snapshot *const snapshot = slot_at(slot);
    const struct sf_span local = {(uintptr_t)local_begin, (uintptr_t)local_end};
    struct sf_span rseq = {0, 0}; /* the kernel keeps this thread's processor number there */
    if (&rseq_offset) {
        rseq.from = (uintptr_t)__builtin_thread_pointer() + (uintptr_t)rseq_offset;
        rseq.until = rseq.from + RSEQ_SIZE;
    }
    const bool local_first = local.from < rseq.from;
    const struct sf_span holes[] = {local_first ? local : rseq, local_first ? rseq : local};

    for (size_t i = 0; i < snapshot->zeros_count; i++) {
        const struct sf_span zeros = snapshot->zeros[i];
        sf_syscall(SYS_madvise, zeros.from, zeros.until - zeros.from, DONTNEED_LOCKED);
    }
    uintptr_t source = (uintptr_t)snapshot->pages;
    for (size_t i = 0; i < snapshot->range_count; i++) {
        copy_around(snapshot->ranges[i], source, holes);
        source += snapshot->ranges[i].until - snapshot->ranges[i].from;
    }
}
