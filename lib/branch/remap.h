/* Moves a branch's mappings of a file over to its copy of that file. */
#ifndef SF_BRANCH_REMAP_H
#define SF_BRANCH_REMAP_H

#include "host/proc.h"

#include <sys/stat.h>

/* Whether the file can be changed through this mapping, if only after an mprotect(). */
bool sf_mapping_may_write(const struct sf_mapping *mapping);

/* Of the file that is open as `fd`. */
bool sf_is_mapped(int fd, const struct stat *status);
bool sf_remap(int fd, const struct stat *status, const char *copy);

#endif
