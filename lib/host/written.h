/* Finds the pages that this process wrote since it was forked: those of its private, writable
 * memory that it shares with no other process.
 *
 * The kernel can share a written page again in two ways. KSM merges equal pages, which is turned
 * off. And when it splits a huge page, the parts that hold only zeros become its page of zeros. */
#ifndef SF_WRITTEN_H
#define SF_WRITTEN_H

#include "base/span.h"

#include <stdbool.h>
#include <stdint.h>

struct sf_written_search {
    int maps_fd;
    int pagemap_fd;
    /* The previous search in this process succeeded, and no system call has changed its mappings
     * since. A stack may have grown. */
    bool is_layout_unchanged;
    /* Forgets what was found so far. The other two give up by returning false. */
    void (*begin)(void);
    bool (*found)(uint64_t page); /* in ascending order */
    /* Pages that hold zeros, and may not have at the fork. */
    bool (*found_zeros)(struct sf_span pages);
};

bool sf_written_can_be_found(void);

/* Call it after the fork, before anything is written that matters. It also keeps huge pages from
 * forming, each of which would count as written in full. */
void sf_written_begin(void);

/* May find more pages than were written. Returns false if it gave up, or could not tell. */
bool sf_written_find(const struct sf_written_search *search);

#endif
