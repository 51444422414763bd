/* Follows events into the queue and out of it, and reports those that matter when they fire. */
#ifndef SF_SYSTEMC_FIRINGS_H
#define SF_SYSTEMC_FIRINGS_H

#include "preload/systemc/design.h"

void firings_attach(void);

/* The event is about to wake its processes. */
void firings_note(const void *event);
/* One that has been noted already. */
extern const void *firings_under_way;

/* The latest instant in which a denied event fired. What follows from that is denied too. */
extern uint64_t firings_denied_at;

/* Ends the process if a watch has matched nothing. */
void firings_check_watches(void);

#endif
