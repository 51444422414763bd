/* Gives a forked copy of the simulator private copies of its writable shared mappings. */
#ifndef SF_SHARED_MEMORY_H
#define SF_SHARED_MEMORY_H

#include "base/span.h"

/* `maps_fd` is /proc/self/maps. Returns false if some memory could not be put out of reach. */
bool sf_shared_memory_isolate(int maps_fd);

/* The rest is about the mappings as they were found then. */
bool sf_shared_memory_is_written(void);
bool sf_shared_memory_overlaps(struct sf_span range);

enum sf_mapped {
    SF_NOT_MAPPED,
    SF_MAPPED,
    SF_MAPPED_AND_COPIED
};
enum sf_mapped sf_shared_memory_find_file(uint64_t device, uint64_t inode);

#endif
