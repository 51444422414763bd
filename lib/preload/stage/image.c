#include "preload/stage/image.h"

#include "host/written.h"
#include "preload/stage/stage.h"

static struct image *taken;

static void begin(void)
{
    taken->count = 0;
}

static bool add_page(uint64_t page)
{
    if (taken->count == IMAGE_MAX_PAGES)
        return false;
    taken->pages[taken->count] = page;
    stage_copy_page(taken->words[taken->count++], (const void *)page);
    return true;
}

static bool skip_zeros(struct sf_span pages)
{
    (void)pages;
    return true;
}

bool image_take(struct image *image)
{
    taken = image;
    const struct sf_written_search search = {sf_open_to_read("/proc/self/maps"),
                                             sf_open_to_read("/proc/self/pagemap"), .begin = begin,
                                             add_page, skip_zeros};
    return sf_written_find(&search) && image->count > 0;
}

const uint32_t *image_word(const struct image *image, uintptr_t address)
{
    const uint64_t page = sf_page_floor(address);
    for (size_t low = 0, high = image->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (image->pages[middle] == page)
            return &image->words[middle][(address - page) / sizeof(uint32_t)];
        if (image->pages[middle] < page)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}
