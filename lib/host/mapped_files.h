/* The files that this process has mapped, known as fstat() knows them.
 *
 * /proc/self/maps names another device than fstat() on btrfs, and on overlayfs perhaps another
 * inode too. So a file is looked up by its path, and by its numbers only if it has none left. */
#ifndef SF_MAPPED_FILES_H
#define SF_MAPPED_FILES_H

#include "host/proc.h"

#include <sys/stat.h>

#define SF_MAX_MAPPED_FILES 2048
#define SF_NO_FILE SF_MAX_MAPPED_FILES

void sf_mapped_files_reset(void);

/* Returns a number from 0 that all mappings of a file share, or SF_NO_FILE if there are too many.
 */
size_t sf_mapped_files_add(const struct sf_mapping *mapping);

/* The number of the file that a descriptor or a mapping refers to, or SF_NO_FILE. */
size_t sf_mapped_files_find(int fd, const struct stat *status);

/* Whether a file may be mapped in this range. */
bool sf_mapped_files_overlap(struct sf_span range);

#endif
