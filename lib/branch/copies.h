/* A branch's own copies of files: in its folder, or else in files without a name. */
#ifndef SF_BRANCH_COPIES_H
#define SF_BRANCH_COPIES_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

struct sf_copy;

struct sf_original {
    const char *name;          /* as the simulator gave it; it names the copy */
    const char *place;         /* the path with its folder resolved */
    const struct stat *status; /* NULL for a new file */
    const char *contents;      /* where to read them, or NULL for an empty copy */
    /* The simulator only appends, so they need not be read until sf_copies_complete(). */
    bool may_wait;
    mode_t mode; /* of a new file */
};

/* `folder` is absolute, or NULL. */
void sf_copies_begin(const char *folder);

/* Returns 0 or -errno. */
long sf_copies_make(const struct sf_original *original, struct sf_copy **made);

/* By the place, or by the original or the copy itself; either may be NULL. */
struct sf_copy *sf_copies_find(const char *place, const struct stat *status);
bool sf_copies_exist(void);

/* Valid until the next call. */
const char *sf_copies_path(const struct sf_copy *copy);

/* Call before anything but appending. Returns 0 or -errno. */
long sf_copies_complete(struct sf_copy *copy);

/* Whether a name in /proc/self/maps is that of a copy, and whether a descriptor holds one. */
bool sf_copies_own_name(const char *name);
bool sf_copies_own_descriptor(int fd);
unsigned sf_copies_highest_descriptor(void);

#endif
