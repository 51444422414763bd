/* The open descriptors of this process, as they are at one moment. */
#ifndef SF_BRANCH_DESCRIPTOR_LIST_H
#define SF_BRANCH_DESCRIPTOR_LIST_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>
#include <unistd.h>

struct sf_open_file {
    int fd;
    int flags;
    bool closes_on_exec;
    int twin; /* an earlier descriptor that shares its offset, or -1 */
    off_t offset;
    struct stat status;
};

struct sf_descriptor_list {
    const struct sf_open_file *files;
    size_t count;
};

/* Valid until the next call. Returns 0 or -errno. */
int sf_list_descriptors(struct sf_descriptor_list *list);

static inline bool sf_is_same_file(const struct stat *one, const struct stat *other)
{
    return one->st_ino == other->st_ino && one->st_dev == other->st_dev;
}

/* These two never share a file with another descriptor in a branch. */
static inline bool sf_is_standard_output(int fd)
{
    return fd == STDOUT_FILENO || fd == STDERR_FILENO;
}

/* Opens `path` in the descriptor's place, with its flags and offset; or, with a twin that has been
 * replaced already, joins that. */
bool sf_reopen(const struct sf_open_file *file, const char *path);

/* Moves `replacement`, which may be an error, to the descriptor's place. */
bool sf_replace(const struct sf_open_file *file, long replacement);

#endif
