/* Hands out specfork's quanta to SystemC processes: through the quantum keeper, or, for models
 * that read the global quantum themselves (VCML), by overwriting it while they look. */
#ifndef SF_SYSTEMC_QUANTA_H
#define SF_SYSTEMC_QUANTA_H

#include "base/ticks.h"

void quanta_attach(void);

/* Whether the current instant lies in a long quantum of any process. */
bool quanta_is_inside(void);

/* Whether a long quantum began in this instant. What happens now may then really be happening at
 * that process's local time, anywhere in the quantum. */
bool quanta_began_now(void);

/* The end of the running process's quantum if it is a long one, else 0. */
uint64_t quanta_running_until(void);

/* The time to report for what the running process does now. It is unknown in a long quantum. */
uint64_t quanta_time_of_action(void);

/* An event has been queued. If it is an initiator's own wake-up, returns the number of that
 * initiator, from 1, and else 0. */
size_t quanta_note_queued(const void *event, uint64_t due, bool is_timeout);

/* The running process will wait for an event. Returns the tick that has to run coupled for it, or
 * SF_NEVER. */
uint64_t quanta_note_sleep(void);

/* The global quantum, as the simulator set it. */
uint64_t quanta_global(void);

bool quanta_is_initiator(const void *process);

/* Notes a watched event, to check later that no initiator has run past it unasked. */
void quanta_note_event(void);

#endif
