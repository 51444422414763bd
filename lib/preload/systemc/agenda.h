/* If all is watched, any process that wakes may change what an initiator reads. This looks up when
 * the next one will, so that the quanta end there. */
#ifndef SF_SYSTEMC_AGENDA_H
#define SF_SYSTEMC_AGENDA_H

#include <stdint.h>

/* The time of the next cut, or 0 if it has to be looked up. */
extern uint64_t agenda_next;

/* Something other than the end of a quantum has been queued. */
static inline void agenda_note_queued(uint64_t time)
{
    if (time < agenda_next)
        agenda_next = 0;
}

/* When sc_start() will return. */
void agenda_note_end(uint64_t time);

/* Call before a quantum is asked for, from the time `agenda_next` on. */
void agenda_expect_next(void);

#endif
