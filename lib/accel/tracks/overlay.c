#include "accel/tracks/overlay.h"

#include "base/ticks.h"

#include <search.h>
#include <stdlib.h>

#define PATCH_SIZE 64

struct patch {
    uint64_t number;
    uint64_t written; /* a bit for each byte */
    unsigned char bytes[PATCH_SIZE];
};

void sf_overlay_note_write(struct sf_overlay *overlay, uint64_t address, uint64_t size)
{
    const bool is_first = overlay->pending++ == 0;
    overlay->lowest = is_first ? address : sf_min(overlay->lowest, address);
    overlay->highest = sf_max(is_first ? 0 : overlay->highest, address + size - 1);
}

void sf_overlay_drop_index(struct sf_overlay *overlay)
{
    if (overlay->index)
        tdestroy(overlay->index, free);
    overlay->index = NULL;
    overlay->indexed = 0;
}

void sf_overlay_note_landing(struct sf_overlay *overlay)
{
    overlay->pending--;
    sf_overlay_drop_index(overlay); /* others may change those bytes from now on */
}

static int by_number(const void *a, const void *b)
{
    const uint64_t first = ((const struct patch *)a)->number;
    const uint64_t second = ((const struct patch *)b)->number;
    return (first > second) - (first < second);
}

static struct patch *find(const struct sf_overlay *overlay, uint64_t address)
{
    const struct patch key = {.number = address / PATCH_SIZE};
    struct patch *const *const node = tfind(&key, &overlay->index, by_number);
    return node ? *node : NULL;
}

static struct patch *find_or_add(struct sf_overlay *overlay, uint64_t address)
{
    struct patch *patch = find(overlay, address);
    if (patch || !(patch = malloc(sizeof *patch)))
        return patch;
    *patch = (struct patch){.number = address / PATCH_SIZE};
    if (tsearch(patch, &overlay->index, by_number))
        return patch;
    free(patch);
    return NULL;
}

static bool index_write(struct sf_overlay *overlay, const struct sf_record *record,
                        const unsigned char *bytes)
{
    struct patch *patch = NULL;
    for (uint64_t i = 0; i < record->size; i++) {
        const uint64_t offset = (record->address + i) % PATCH_SIZE;
        if ((!patch || offset == 0) && !(patch = find_or_add(overlay, record->address + i)))
            return false;
        patch->bytes[offset] = bytes[i];
        patch->written |= UINT64_C(1) << offset;
    }
    return true;
}

bool sf_overlay_apply(struct sf_overlay *overlay, const struct sf_log *log, uint64_t address,
                      unsigned char *data, size_t size)
{
    if (!overlay->pending || address > overlay->highest || address + size - 1 < overlay->lowest)
        return true;
    overlay->indexed = sf_max(overlay->indexed, log->records.head);
    for (; overlay->indexed < log->records.tail; overlay->indexed++) {
        const struct sf_record *const record = sf_log_at(log, overlay->indexed);
        if (record->is_write && record->state == SF_PENDING &&
            !index_write(overlay, record, sf_log_bytes(log, record)))
            return false;
    }
    const struct patch *patch = NULL;
    for (size_t i = 0; i < size; i++) {
        const uint64_t offset = (address + i) % PATCH_SIZE;
        if (i == 0 || offset == 0)
            patch = find(overlay, address + i);
        if (patch && patch->written >> offset & 1)
            data[i] = patch->bytes[offset];
    }
    return true;
}
