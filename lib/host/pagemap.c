#include "host/pagemap.h"

#include "host/linux.h"

#include <errno.h>
#include <sys/ioctl.h>

/* The PAGEMAP_SCAN request, which older headers lack. */
struct query {
    uint64_t size;
    uint64_t flags;
    struct sf_span range;
    uint64_t reached;
    struct sf_region *regions;
    uint64_t capacity;
    uint64_t unused[3];
    uint64_t wanted_kinds;
    uint64_t reported_kinds;
};
#define QUERY_REGIONS _IOWR('f', 16, struct query)

bool sf_pagemap_read(int fd, uint64_t address, uint64_t *entries, size_t count)
{
    const size_t size = count * sizeof *entries;
    return sf_syscall(SYS_pread64, fd, entries, size, address / SF_PAGE * sizeof *entries) ==
           (long)size;
}

long sf_pagemap_query(int fd, struct sf_span *range, unsigned wanted_kinds, unsigned reported_kinds,
                      struct sf_region regions[SF_REGIONS_PER_QUERY])
{
    struct query query = {
        .size = sizeof query,
        .range = *range,
        .regions = regions,
        .capacity = SF_REGIONS_PER_QUERY,
        .wanted_kinds = wanted_kinds,
        .reported_kinds = reported_kinds,
    };
    const long count = sf_syscall(SYS_ioctl, fd, QUERY_REGIONS, &query);
    if (count < 0 || query.reached <= range->from)
        return count < 0 ? count : -EIO;
    range->from = sf_max(query.reached, count > 0 ? regions[count - 1].range.until : 0);
    return count;
}
