/* The pages that a copy has written since its fork. */
#ifndef SF_STAGE_IMAGE_H
#define SF_STAGE_IMAGE_H

#include "host/linux.h"

#include <stdbool.h>

#define IMAGE_MAX_PAGES 1024
#define IMAGE_WORDS_PER_PAGE (SF_PAGE / sizeof(uint32_t))

struct image {
    size_t count;
    uint64_t pages[IMAGE_MAX_PAGES]; /* in ascending order */
    uint32_t words[IMAGE_MAX_PAGES][IMAGE_WORDS_PER_PAGE];
};

/* Returns false if there are too many, or they cannot be found. */
bool image_take(struct image *image);

/* NULL unless its page was written. */
const uint32_t *image_word(const struct image *image, uintptr_t address);

#endif
