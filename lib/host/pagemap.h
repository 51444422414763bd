/* /proc/self/pagemap, which Documentation/admin-guide/mm/pagemap.rst in the kernel describes. */
#ifndef SF_PAGEMAP_H
#define SF_PAGEMAP_H

#include "base/span.h"

#define SF_PAGE_PRESENT (UINT64_C(1) << 63)
#define SF_PAGE_SWAPPED (UINT64_C(1) << 62)
#define SF_PAGE_FILE (UINT64_C(1) << 61)
#define SF_PAGE_GUARD (UINT64_C(1) << 58)
#define SF_PAGE_EXCLUSIVE (UINT64_C(1) << 56)

bool sf_pagemap_read(int fd, uint64_t address, uint64_t *entries, size_t count);

#define SF_KIND_PRESENT (1U << 3)
#define SF_KIND_SWAPPED (1U << 4)
#define SF_KIND_ZERO (1U << 5) /* the kernel's one page of zeros */
#define SF_KIND_HUGE (1U << 6)
#define SF_REGIONS_PER_QUERY 256

struct sf_region {
    struct sf_span range;
    uint64_t kinds;
};

/* Finds the next regions whose pages are of any wanted kind, and moves the start of `range` past
 * them. Returns their number, or -errno: -ENOTTY before Linux 6.7. */
long sf_pagemap_query(int fd, struct sf_span *range, unsigned wanted_kinds, unsigned reported_kinds,
                      struct sf_region regions[SF_REGIONS_PER_QUERY]);

#endif
