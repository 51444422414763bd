/* Writable shared memory that, as far as can be seen, no other process uses. A leader gets a
 * private mapping in its place, so its writes show in the page map like any others, and reach the
 * real memory when a checkpoint is adopted.
 *
 * A large file is mapped itself. Anything else is first copied to a file in memory, which then
 * also shows whether someone has changed the original. */
#ifndef SF_SHADOWS_H
#define SF_SHADOWS_H

#include "host/proc.h"

#define SF_MAX_SHADOWS 16

/* In the original. Returns false if some shared memory is not suitable: a device's, memory that is
 * mapped twice, or too much. */
bool sf_shadows_open(void);
void sf_shadows_close(void);

size_t sf_shadows_count(void);
struct sf_span sf_shadows_range(size_t index);

/* In the leader. Returns false if this mapping has no shadow. */
bool sf_shadows_enter(const struct sf_mapping *mapping);

/* In the original. Whether their contents are as they were, and whether it alone maps a page. */
bool sf_shadows_are_unchanged(void);
bool sf_shadows_is_alone_with(uint64_t page);

/* It has written to that page, and then has done with all. */
void sf_shadows_note_page(uint64_t page);
void sf_shadows_note_done(void);

#endif
