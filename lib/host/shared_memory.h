/* Gives a forked copy of the simulator private copies of its writable shared mappings. */
#ifndef SF_SHARED_MEMORY_H
#define SF_SHARED_MEMORY_H

#include "host/mapped_files.h"

/* Copies the files of the shared mappings for which `needs_copy` holds, unless they have shadows.
 * What cannot be copied is put out of reach: touching it gives SIGBUS. `maps_fd` is
 * /proc/self/maps. Returns false if neither could be done. */
bool sf_shared_memory_isolate(int maps_fd, bool (*needs_copy)(const struct sf_mapping *mapping));

/* The rest is about the mappings as they were found then. */
bool sf_shared_memory_has_copies(void);
bool sf_shared_memory_overlaps(struct sf_span range);

enum sf_mapped {
    SF_NOT_MAPPED,
    SF_MAPPED,
    SF_MAPPED_AND_COPIED
};
enum sf_mapped sf_shared_memory_find_file(int fd, const struct stat *status);

#endif
