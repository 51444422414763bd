/* Carries a leader's state to its backup, so that a good stretch need not be executed twice.
 * A page that the leader shares with no other process is one that it wrote since the fork. */
#ifndef SF_SNAPSHOT_H
#define SF_SNAPSHOT_H

#include "core/util.h"

/* Looking at more address space than this takes longer than a checkpoint is worth. */
#define SF_SNAPSHOT_MAX_ADDRESS_SPACE (16384 * SF_MIB)

bool sf_snapshot_is_supported(void);

/* Copies the written pages to the stage. Returns their size, or 0 if they do not fit or cannot be
 * found. Call it parked, so that the simulator's registers are among them. */
size_t sf_snapshot_take(int maps_fd, int pagemap_fd);

/* Overwrites this process's memory with the stage, except for SF_LOCAL state. Call it parked. */
void sf_snapshot_adopt(void);

#endif
