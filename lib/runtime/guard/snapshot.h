/* Carries a leader's state to its backup, so that a good stretch need not be executed twice. */
#ifndef SF_SNAPSHOT_H
#define SF_SNAPSHOT_H

#include "base/units.h"
#include "host/local.h"
#include "host/written.h"

/* Looking at more address space than this takes longer than a checkpoint is worth. */
#define SF_SNAPSHOT_MAX_ADDRESS_SPACE (16384 * SF_MIB)

bool sf_snapshot_is_supported(void);

/* Copies the written pages to a slot. Returns their size, or 0 if they do not fit or cannot be
 * found. Call it parked, so that the simulator's registers are among them. */
size_t sf_snapshot_take(unsigned slot, struct sf_written_search search);

/* Overwrites this process's memory with the slot's, except for SF_LOCAL state. Call it parked. */
void sf_snapshot_adopt(unsigned slot);

#endif
