/* What an event does to the run: a cut, a rollback, or a miss. */
#ifndef SF_EVENTS_H
#define SF_EVENTS_H

#include <stdint.h>

/* For the thread that asks for quanta only. */
void sf_event_handle(uint64_t when);

#endif
