/* The writes that are still in the log. A function reads them back, and a net must not reorder
 * those to one byte. Few devices come near either, so writes are indexed only once one does. */
#ifndef SF_PENDING_H
#define SF_PENDING_H

#include "accel/tracks/log.h"
#include "accel/tracks/writers.h"

struct sf_pending {
    uint64_t count;
    struct sf_hull hull;
    struct sf_writers recorded;
    uint64_t indexed;             /* the first record that is not in there */
    struct sf_writers overtakers; /* issued before an earlier one that is near them */
};

void sf_pending_add(struct sf_pending *pending, uint64_t address, uint64_t size);
void sf_pending_note_landing(struct sf_pending *pending);
void sf_pending_free(struct sf_pending *pending);

/* Lays them over what was read from memory. Returns false for want of memory. */
bool sf_pending_overlay(struct sf_pending *pending, const struct sf_log *log, uint64_t address,
                        unsigned char *data, size_t size);

/* For a write that has just left its track. Returns 0, -ENOMEM, or -EPROTO if a later write to one
 * of its bytes has been issued already. */
int sf_pending_check_order(struct sf_pending *pending, const struct sf_log *log, uint64_t serial,
                           const struct sf_track *tracks, size_t track_count);

#endif
