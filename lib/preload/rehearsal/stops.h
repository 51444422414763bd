/* Finds the flags at which a caller leaves its loop, such as `while (!cpu->halted)`. A call in
 * pieces has to end when one changes. */
#ifndef SF_REHEARSAL_STOPS_H
#define SF_REHEARSAL_STOPS_H

#include "preload/rehearsal/manner.h"
#include "preload/stage/flow.h"

/* For a director at the entry of a call. Fills in `stops` of the manner. */
void stops_find(const struct subject *subject, struct manner *manner,
                struct flow_findings *scratch);

#endif
