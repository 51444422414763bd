/* The calls made during a run: misuse is handled here, the rest goes to this process's role. */
#ifndef SF_CALLS_H
#define SF_CALLS_H

#include <stdbool.h>

/* Forgets which thread asks for the quanta. */
void sf_calls_reset(void);

/* The events of the thread that asks for quanta then wait for its next question, like any other's.
 */
void sf_calls_defer_events(bool defers);

#endif
