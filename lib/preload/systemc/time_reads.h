/* An initiator that is ahead gets a stale time from sc_time_stamp(). That is harmless where it adds
 * its local time, as its keeper does, and an event anywhere else. */
#ifndef SF_SYSTEMC_TIME_READS_H
#define SF_SYSTEMC_TIME_READS_H

#include "preload/systemc/initiators.h"

void time_reads_attach(void);

/* It has ended a step after comparing a time. If it added just this step, that was its check. */
void time_reads_note_step(struct initiator *initiator, uint64_t step);

/* It has ended a long grant. A read that came in each step, but not in this, would have been
 * missed. */
void time_reads_note_quantum(struct initiator *initiator);

#endif
