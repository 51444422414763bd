/* Tells `specfork verify` what runs and fires in one stretch of time. */
#ifndef SF_PRELOAD_TRACE_H
#define SF_PRELOAD_TRACE_H

#include "contract/findings.h"

void trace_configure(void);

/* `entry` may be NULL. */
void trace_note(struct design_entry *entry, uint64_t tick);

#endif
