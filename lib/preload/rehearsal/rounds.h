/* Finds code that runs only when a whole quantum of the simulator's own is over, however short the
 * calls are. A loop that looks at its devices there cannot be coupled from outside. */
#ifndef SF_REHEARSAL_ROUNDS_H
#define SF_REHEARSAL_ROUNDS_H

#include "preload/rehearsal/manner.h"

/* For a director. `found` is shared memory. Returns such an instruction, or 0. */
uintptr_t rounds_find(const struct manner *manner, uintptr_t *found);

/* Whether a call lies at the seam of two quanta. */
static inline bool rounds_is_at_seam(const struct manner *manner, uint64_t rest, uint64_t calls)
{
    return rest <= 2 * manner->step || calls <= LOOK_BACK;
}

#endif
