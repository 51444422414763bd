/* Overwrites the memory of this very process, all but a few holes that belong to the process and
 * not to the simulation. Nothing here calls the C library, whose data is among that memory. */
#ifndef SF_OVERWRITE_H
#define SF_OVERWRITE_H

#include "base/span.h"

#define SF_MAX_HOLES 256

/* Leaves the usual holes: SF_LOCAL state, and where the kernel keeps this thread's processor. */
void sf_holes_reset(void);
/* Returns false if there are too many. */
bool sf_holes_add(struct sf_span hole);

bool sf_holes_cover(uint64_t page);

void sf_copy(uint64_t to, uint64_t from, size_t size);

void sf_overwrite(struct sf_span range, uint64_t source);

/* Writes only if the page differs, which spares a fault. Returns whether it did. */
bool sf_overwrite_page(uint64_t page, uint64_t source);

#endif
