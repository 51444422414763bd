/* Finds the pages that this process wrote since it was forked: those of its private, writable
 * memory that it shares with no other process. */
#ifndef SF_WRITTEN_H
#define SF_WRITTEN_H

#include <stdbool.h>
#include <stdint.h>

struct sf_written_search {
    int maps_fd;
    int pagemap_fd;
    /* The previous search in this process succeeded, and no system call has changed its mappings
     * since. A stack may have grown. */
    bool is_layout_unchanged;
    bool (*found)(uint64_t page); /* in ascending order; false gives up */
};

bool sf_written_can_be_found(void);

/* May find more pages than were written. Returns false if it gave up, or could not tell. */
bool sf_written_find(const struct sf_written_search *search);

#endif
