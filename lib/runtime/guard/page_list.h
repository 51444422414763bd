/* Which pages a leader has written since its fork. */
#ifndef SF_PAGE_LIST_H
#define SF_PAGE_LIST_H

#include "base/units.h"
#include "host/linux.h"
#include "host/written.h"

#define SF_MOST_LISTED_BYTES (252 * SF_MIB)
#define SF_MAX_RANGES (SF_MOST_LISTED_BYTES / SF_PAGE)

/* Both arrays ascend. */
struct sf_page_list {
    uint64_t version; /* of one leader's lists, those with the same are equal */
    size_t size;      /* of the ranges */
    size_t range_count;
    size_t zeros_count;
    struct sf_span ranges[SF_MAX_RANGES];
    struct sf_span zeros[SF_MAX_RANGES]; /* the kernel's page of zeros, which is not copied */
};

/* Searches the page map. Holes and the `left_out` pages are not listed. Returns false if the pages
 * are too many, or cannot be found. */
bool sf_page_list_fill(struct sf_page_list *list, struct sf_written_search search,
                       struct sf_span left_out);

void sf_page_list_copy(struct sf_page_list *to, const struct sf_page_list *from);

enum sf_page_kind {
    SF_PAGE_UNLISTED,
    SF_PAGE_WRITTEN,
    SF_PAGE_OF_ZEROS
};

/* Visits the pages of `now` that may differ from what `then` holds, with what they were in that.
 * Stops and returns false if `visit` does. */
bool sf_page_list_visit_new(const struct sf_page_list *now, const struct sf_page_list *then,
                            bool (*visit)(uint64_t page, enum sf_page_kind then));

#endif
