#include "host/overwrite.h"

#include "host/linux.h"
#include "host/local.h"
#include "host/rseq.h"

extern char local_begin[] __asm__("__start_specfork_local") __attribute__((visibility("hidden")));
extern char local_end[] __asm__("__stop_specfork_local") __attribute__((visibility("hidden")));

static SF_LOCAL struct {
    size_t count;
    struct sf_span spans[SF_MAX_HOLES]; /* ordered by their start */
} holes;

bool sf_holes_add(struct sf_span hole)
{
    if (holes.count == SF_MAX_HOLES)
        return false;
    size_t slot = holes.count++;
    for (; slot > 0 && holes.spans[slot - 1].from > hole.from; slot--)
        holes.spans[slot] = holes.spans[slot - 1];
    holes.spans[slot] = hole;
    return true;
}

void sf_holes_reset(void)
{
    holes.count = 0;
    sf_holes_add((struct sf_span){(uintptr_t)local_begin, (uintptr_t)local_end});
    if (sf_rseq_area().until)
        sf_holes_add(sf_rseq_area());
}

bool sf_holes_cover(uint64_t page)
{
    for (size_t i = 0; i < holes.count; i++) {
        if (holes.spans[i].from <= page && page + SF_PAGE <= holes.spans[i].until)
            return true;
    }
    return false;
}

void sf_copy(uint64_t to, uint64_t from, size_t size)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

void sf_overwrite(struct sf_span range, uint64_t source)
{
    uint64_t at = range.from;
    for (const struct sf_span *hole = holes.spans; hole < holes.spans + holes.count; hole++) {
        if (!sf_overlap(*hole, (struct sf_span){at, range.until}))
            continue;
        sf_copy(at, source + (at - range.from), sf_sub(hole->from, at));
        at = sf_min(hole->until, range.until);
    }
    sf_copy(at, source + (at - range.from), range.until - at);
}

bool sf_overwrite_page(uint64_t page, uint64_t source)
{
    const volatile uint64_t *const old = (const uint64_t *)page;
    const uint64_t *const new = (const uint64_t *)source;
    for (size_t i = 0; i < SF_PAGE / sizeof *new; i++) {
        if (old[i] != new[i]) {
            sf_overwrite((struct sf_span){page, page + SF_PAGE}, source);
            return true;
        }
    }
    return false;
}
