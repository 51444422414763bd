#include "preload/rehearsal/words.h"

#include "preload/stage/regions.h"

#define LOWEST_POINTER ((uint64_t)4 << 20)

bool words_is_central(uintptr_t address)
{
    const struct region region = regions_at(address);
    if (region.owner != REGION_NOBODY)
        return region.owner == REGION_SIMULATOR && region.is_central;
    return is_behind_argument(address, play_registers) || play_is_local(address);
}

uint64_t words_pointer_at(const struct image *image, uintptr_t address)
{
    const uint32_t *const halves = image_word(image, address & ~(uintptr_t)7);
    const uint64_t value = halves[0] | (uint64_t)halves[1] << 32;
    return value >= LOWEST_POINTER && regions_is_mapped(value) ? value : 0;
}

bool words_visit_differences(const struct stretch_end *one, const struct stretch_end *other,
                             bool (*visit)(uintptr_t address, void *context), void *context)
{
    const struct image *const image = &one->image;
    for (size_t page = 0; page < image->count; page++) {
        const uint32_t *const words = image_word(&other->image, image->pages[page]);
        for (size_t i = 0; words && i < IMAGE_WORDS_PER_PAGE; i++) {
            const uintptr_t address = image->pages[page] + i * sizeof *words;
            if (words[i] != image->words[page][i] && !play_is_ours(address, one->registers) &&
                visit(address, context))
                return true;
        }
    }
    return false;
}
