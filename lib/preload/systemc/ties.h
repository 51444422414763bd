/* The order of timed events that are due in the same instant. SystemC leaves it open, and its queue
 * is a binary heap that every synchronisation of an initiator stirs. So the order can depend on how
 * many quanta there were, which it must not if long quanta are to give the coupled result. */
#ifndef SF_SYSTEMC_TIES_H
#define SF_SYSTEMC_TIES_H

#include "preload/systemc/initiators.h"

void ties_configure(bool cuts_at_all_timers);
extern bool ties_are_fixed;

/* CPUs of different speeds stir the heap until it has forgotten where their long quanta ended. */
#define TIES_STEPS_TO_FORGET 64

/* Call before an entry is inserted. `initiator` is the one whose synchronisation it is, or NULL. */
void ties_prepare(const struct timed_entry *entry, const struct initiator *initiator);

/* Several initiators have synchronised at different times. */
extern bool ties_are_out_of_step;

/* How many initiators have come back from a synchronisation in this instant. */
extern size_t ties_woken;

/* Call after the synchronisation that ends a long grant has been inserted. The coupled run would
 * have made `steps` of them. */
void ties_replay(struct timed_entry *entry, uint64_t steps);

/* Whether two CPUs that run in this instant may have changed places. */
bool ties_are_in_doubt(const struct initiator *one, const struct initiator *other);

#endif
