/* Writes to signals and FIFOs. They are inline and cannot be hooked, but each leaves its channel on
 * the kernel's list of updates. */
#ifndef SF_SYSTEMC_UPDATES_H
#define SF_SYSTEMC_UPDATES_H

#include "preload/systemc/initiators.h"

void updates_check_slowly(struct initiator *initiator);

/* Reports what the running initiator has written. */
static inline void updates_check(struct initiator *initiator)
{
    if (SF_UNLIKELY(*sc_kernel_updates != sc_kernel_no_update))
        updates_check_slowly(initiator);
}

#endif
