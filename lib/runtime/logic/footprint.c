#include "runtime/logic/footprint.h"

#define FIRST_INDEX_BITS 8
#define SPARSE 16
#define MIXER UINT64_C(0x9e3779b97f4a7c15)

static uint32_t index_size(const struct sf_footprint *footprint)
{
    return UINT32_C(1) << (FIRST_INDEX_BITS + footprint->doublings);
}

/* The line's slot, or the free one that it would get. */
static uint32_t find_slot(const struct sf_footprint *footprint, uint64_t number)
{
    uint32_t slot = (uint32_t)(number * MIXER >> (64 - FIRST_INDEX_BITS - footprint->doublings));
    while (footprint->index[slot] && footprint->lines[footprint->index[slot] - 1].number != number)
        slot = (slot + 1) & (index_size(footprint) - 1);
    return slot;
}

static void empty_index(struct sf_footprint *footprint)
{
    for (uint32_t i = 0; i < footprint->line_count; i++)
        footprint->index[footprint->lines[i].slot] = 0;
}

static void double_index(struct sf_footprint *footprint)
{
    empty_index(footprint);
    footprint->doublings++;
    for (uint32_t i = 0; i < footprint->line_count; i++) {
        struct sf_line *const line = &footprint->lines[i];
        line->slot = find_slot(footprint, line->number);
        footprint->index[line->slot] = i + 1;
    }
}

void sf_footprint_clear(struct sf_footprint *footprint)
{
    empty_index(footprint);
    if (footprint->doublings > 0 && footprint->line_count < index_size(footprint) / SPARSE)
        footprint->doublings--;
    footprint->line_count = footprint->touch_count = 0;
    footprint->is_full = false;
}

void sf_footprint_fill(struct sf_footprint *footprint, uint64_t when)
{
    footprint->full_at = footprint->is_full ? sf_min(footprint->full_at, when) : when;
    footprint->is_full = true;
}

struct sf_line *sf_footprint_find(struct sf_footprint *footprint, uint64_t number)
{
    const uint32_t found = footprint->index[find_slot(footprint, number)];
    return found ? &footprint->lines[found - 1] : NULL;
}

struct sf_line *sf_footprint_line(struct sf_footprint *footprint, uint64_t number)
{
    uint32_t slot = find_slot(footprint, number);
    if (footprint->index[slot])
        return &footprint->lines[footprint->index[slot] - 1];
    if (footprint->line_count == SF_MAX_LINES)
        return NULL;
    if (2 * footprint->line_count == index_size(footprint)) {
        double_index(footprint);
        slot = find_slot(footprint, number);
    }
    struct sf_line *const line = &footprint->lines[footprint->line_count];
    *line = (struct sf_line){.number = number, .slot = slot};
    footprint->index[slot] = ++footprint->line_count;
    return line;
}

static uint64_t first_clash_with(const struct sf_footprint *footprint, const struct sf_line *line,
                                 struct sf_touch touch)
{
    uint64_t first = SF_NEVER;
    for (uint32_t at = line->latest_touch; at; at = footprint->touches[at - 1].previous) {
        const struct sf_touch own = footprint->touches[at - 1];
        if ((own.is_write || touch.is_write) && (sf_touch_bytes(own) & sf_touch_bytes(touch)))
            first = sf_min(first, sf_max(own.when, touch.when));
    }
    return first;
}

uint64_t sf_footprint_first_touch(const struct sf_footprint *footprint, const struct sf_line *line)
{
    return first_clash_with(footprint, line, (struct sf_touch){0, 0, 0, SF_LINE_SIZE, true});
}

bool sf_footprints_clash(const struct sf_footprint *one, struct sf_footprint *other, uint64_t *when)
{
    bool clashes = one->is_full || other->is_full;
    *when =
        sf_min(one->is_full ? one->full_at : SF_NEVER, other->is_full ? other->full_at : SF_NEVER);
    for (const struct sf_line *line = one->lines; line < one->lines + one->line_count; line++) {
        const struct sf_line *const twin = sf_footprint_find(other, line->number);
        if (!twin || !((line->written & twin->touched) | (line->touched & twin->written)))
            continue;
        clashes = true;
        for (uint32_t at = line->latest_touch; at; at = one->touches[at - 1].previous) {
            const struct sf_touch touch = one->touches[at - 1];
            if (touch.when < *when && sf_line_clash(twin, touch))
                *when = sf_min(*when, first_clash_with(other, twin, touch));
        }
    }
    return clashes;
}
