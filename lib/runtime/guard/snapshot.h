/* A copy of the pages that a leader has written. Its backup adopts one, so that a good stretch need
 * not be executed twice, and the leader itself restores one to rewind.
 * Call these parked, so that the simulator's registers are among the pages. */
#ifndef SF_SNAPSHOT_H
#define SF_SNAPSHOT_H

#include "base/units.h"
#include "runtime/guard/page_list.h"

/* Looking at more address space than this takes longer than a checkpoint is worth. */
#define SF_SNAPSHOT_MAX_ADDRESS_SPACE (16384 * SF_MIB)

bool sf_snapshot_is_supported(void);

/* In a new leader. */
void sf_snapshot_begin(int maps_fd, int pagemap_fd);

/* Whether the list of written pages may be out of date. Updating it takes a search, which costs far
 * more than a small copy, and returns NULL if the pages do not fit or cannot be found. */
bool sf_snapshot_needs_search(void);
const struct sf_page_list *sf_snapshot_search(void);
const struct sf_page_list *sf_snapshot_latest_list(void);

/* Copies the pages of the latest list to a slot. */
void sf_snapshot_take(unsigned slot);
const struct sf_page_list *sf_snapshot_list_in(unsigned slot);

/* In the leader. The pages that it has first written since are the caller's to bring back. */
void sf_snapshot_restore(unsigned slot);

/* Visits the parts of a slot's pages that lie in a range: each within one page, with its copy.
 * Stops and returns false if `visit` does. */
bool sf_snapshot_visit(unsigned slot, struct sf_span range,
                       bool (*visit)(struct sf_span part, void *copy));

/* In the backup. Returns the size of the pages that differed from its own. */
size_t sf_snapshot_adopt(unsigned slot);

#endif
