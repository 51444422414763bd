/* `specfork run --timeline`: a run's journal as a Chrome trace, and in one line. */
#ifndef TOOLS_TIMELINE_H
#define TOOLS_TIMELINE_H

#include "launch/child.h"

/* Before the run. Refuses a path that cannot be written. */
void timeline_begin(const char *path, struct child *child);

void timeline_save(void);
void timeline_summarise(void);

#endif
