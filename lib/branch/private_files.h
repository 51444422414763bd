/* Gives a branch one view of each file. Once it may write a file, all its descriptors, mappings and
 * names for that file lead to one copy. */
#ifndef SF_BRANCH_PRIVATE_FILES_H
#define SF_BRANCH_PRIVATE_FILES_H

#include "branch/descriptor_list.h"

/* In the trunk, before the fork: whether the branch will copy an open file before it begins. */
bool sf_private_files_are_copied(const struct sf_descriptor_list *list, const char *folder);

/* Replaces every descriptor but `kept_fd`, and all shared memory, with what the trunk does not
 * share. `folder` is absolute, or NULL. */
bool sf_private_files_begin(const struct sf_descriptor_list *list, const char *folder, int kept_fd);

/* openat(). Returns a descriptor or -errno. */
long sf_private_files_open(int directory, const char *path, int flags, int mode);

/* The path of the copy that stands for this one, or NULL. Valid until the next call. */
const char *sf_private_files_locate(int directory, const char *path, int at_flags);

/* Call before a descriptor is used for anything but appending. Returns 0 or -errno. */
long sf_private_files_complete(int fd);

#endif
