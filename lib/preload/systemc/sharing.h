/* Reports the accesses of initiators to the runtime, and says so if some have stayed unseen. */
#ifndef SF_SYSTEMC_SHARING_H
#define SF_SYSTEMC_SHARING_H

#include "preload/systemc/dormancy.h"
#include "preload/systemc/interactions.h"

#include <specfork-memory.h>

/* Whether a long grant has been given while there were several initiators. */
extern bool sharing_is_possible;
extern bool sharing_has_named_functions;

/* When `initiator_reporting` was set. */
extern uint64_t sharing_reported_at;

/* Before a long grant. Returns true once: when it has become possible. */
bool sharing_consider(void);

void sharing_resume(struct initiator *initiator);
void sharing_report_news(struct initiator *initiator, uint64_t address, uint64_t length,
                         bool is_write);

/* Most accesses are known already, so their time is not estimated. */
static inline void sharing_report(struct initiator *initiator, uint64_t address, uint64_t length,
                                  bool is_write)
{
    if (SF_UNLIKELY(initiator != initiator_reporting || *sc_kernel_now != sharing_reported_at)) {
        if (dormancy_left > 0)
            return;
        sharing_resume(initiator);
    }
    if (!specfork_is_known(initiator->accesses, address, length, is_write))
        sharing_report_news(initiator, address, length, is_write);
}

/* For a function that --read or --write names. */
void sharing_note_call(uint64_t address, uint64_t length, bool is_write);

/* Whether another CPU has run of late. */
bool sharing_has_rival(const struct initiator *initiator);

void sharing_warn(bool has_dmi);

#endif
