/* A loop's first call may come from code of its own, in which the compiler has put the caller's
 * variables elsewhere, or from before the loop. */
#ifndef SF_REHEARSAL_OPENING_H
#define SF_REHEARSAL_OPENING_H

#include "preload/rehearsal/holders.h"

/* For a director at the entry of that call. Changes `first` until the loop's clocks keep time if
 * the call is cut. Returns a clock that never does, or 0. */
uintptr_t opening_fit(struct manner *first, const struct manner *loop,
                      struct holders_scratch *scratch);

#endif
