/* A branch's own copies of the files that it writes: in its folder, or else in memory. */
#ifndef SF_BRANCH_PRIVATE_FILES_H
#define SF_BRANCH_PRIVATE_FILES_H

#include <stdbool.h>

/* Replaces every descriptor but `kept_fd` with one that shares nothing with the trunk.
 * `folder` is absolute, or NULL. */
bool sf_private_files_begin(const char *folder, int kept_fd);

/* openat(), but a file is copied before it is written. Returns a descriptor or -errno. */
long sf_private_files_open(int directory, const char *path, int flags, int mode);

/* In the trunk: whether a branch would take an offset or contents from an open file. */
bool sf_private_files_inherit(const char *folder);

#endif
