/* Structs that carry their own size, so that they can grow. */
#ifndef SF_SIZED_H
#define SF_SIZED_H

#include "base/message.h"

#include <errno.h>
#include <stddef.h>
#include <string.h>

#define SF_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))
#define SF_LARGEST_STRUCT 4096

/* Accepts the struct of an older release, and that of a newer one if it sets nothing new.
 * `copy` must be zeroed. Returns 0, or -errno after a message. */
static inline int sf_copy_sized(const char *call, void *copy, size_t known_size, const void *given,
                                size_t first_released_size)
{
    const size_t size = given ? *(const size_t *)given : 0;
    if (size < first_released_size || size > SF_LARGEST_STRUCT) {
        sf_say("%s: the struct's `size` is %zu; set it to the struct's sizeof", call, size);
        return -EINVAL;
    }
    for (size_t i = known_size; i < size; i++) {
        if (((const unsigned char *)given)[i] != 0) {
            sf_say("%s: an option is set that this version does not know; upgrade specfork", call);
            return -E2BIG;
        }
    }
    memcpy(copy, given, size < known_size ? size : known_size);
    return 0;
}

/* The other way: fills as much as the caller's struct has, and tells how much that was. */
static inline int sf_fill_sized(const char *call, void *wanted, const void *known,
                                size_t known_size, size_t first_released_size)
{
    size_t *const size = wanted;
    if (!size || *size < first_released_size) {
        sf_say("%s: the struct's `size` is %zu; set it to the struct's sizeof", call,
               size ? *size : 0);
        return -EINVAL;
    }
    const size_t filled = *size < known_size ? *size : known_size;
    memcpy(wanted, known, filled);
    *size = filled;
    return 0;
}

#endif
