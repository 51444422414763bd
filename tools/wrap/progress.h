/* How far a long run has got, and how fast it goes, in words. */
#ifndef TOOLS_PROGRESS_H
#define TOOLS_PROGRESS_H

#include "launch/child.h"

/* Call it a few times a second. NULL while there is nothing to say; else to be freed. */
char *progress_describe(struct child *child);

#endif
