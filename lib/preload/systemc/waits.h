/* How an initiator's activation ends. A wait for just its local time is a synchronisation, and any
 * other is an action. */
#ifndef SF_SYSTEMC_WAITS_H
#define SF_SYSTEMC_WAITS_H

#include "preload/systemc/initiators.h"

void waits_attach(void);

/* The initiator whose synchronisation is being queued, or NULL; and how many steps it stands for.
 */
extern struct initiator *waits_syncing;
extern uint64_t waits_steps;

/* The running process waits for an event, with a time-out or without. */
void waits_note_timeout(uint64_t *delay);
void waits_note_sleep(void);

/* Time has moved on. Reports an initiator that has left its long grant with no wait at all. */
void waits_check_for_leavers(void);

#endif
