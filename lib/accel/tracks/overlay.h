/* Lets a function read back what it has written, while that is still in the log. Few do, so the
 * writes are indexed only once a read comes near them. */
#ifndef SF_OVERLAY_H
#define SF_OVERLAY_H

#include "accel/tracks/log.h"

struct sf_overlay {
    uint64_t pending; /* writes */
    uint64_t lowest;  /* of their addresses */
    uint64_t highest;
    void *index;      /* a tree of tsearch(3) */
    uint64_t indexed; /* the serial number of the first record that is not */
};

void sf_overlay_note_write(struct sf_overlay *overlay, uint64_t address, uint64_t size);
void sf_overlay_note_landing(struct sf_overlay *overlay);
/* Lays the pending writes over what was read from memory. Returns false for want of memory. */
bool sf_overlay_apply(struct sf_overlay *overlay, const struct sf_log *log, uint64_t address,
                      unsigned char *data, size_t size);
void sf_overlay_drop_index(struct sf_overlay *overlay);

#endif
