/* A line on the terminal that says how far a run has got.
 *
 * The simulator keeps the terminal as it is. So the line stands above the cursor, where it covers
 * nothing, and is drawn only while nobody else writes there. After other output it is left behind.
 */
#ifndef TOOLS_STATUS_LINE_H
#define TOOLS_STATUS_LINE_H

#include "launch/child.h"

/* Before the child is started. `describe` returns the line's text, to be freed, or NULL. */
void status_line_begin(struct child *child, char *(*describe)(struct child *child));

/* After it has ended. */
void status_line_end(void);

#endif
