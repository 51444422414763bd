/* Memory locks. A fork drops them, and madvise(), mmap() and mremap() answer otherwise without. */
#ifndef SF_LOCKS_H
#define SF_LOCKS_H

#include "base/span.h"

#define SF_MAX_LOCKS 256

struct sf_locks {
    bool covers_future; /* mlockall(MCL_FUTURE) */
    bool overflowed;
    size_t count;
    struct sf_span ranges[SF_MAX_LOCKS];
};

/* Before the fork: the first, and then the second for each locked mapping in ascending order. */
void sf_locks_begin(struct sf_locks *locks);
void sf_locks_note(struct sf_locks *locks, struct sf_span range);

/* In the child. It copies no page. Returns false if the limit or the privileges no longer do. */
bool sf_locks_renew(const struct sf_locks *locks);

#endif
