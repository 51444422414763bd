/* A line at the bottom of the terminal that says how far a run has got.
 *
 * There is none if the simulator's output, or a reader of it, could reach that terminal. Its
 * standard error does, so it gets a pseudo-terminal, and the line makes way for what comes through.
 */
#ifndef TOOLS_STATUS_LINE_H
#define TOOLS_STATUS_LINE_H

#include "launch/child.h"

/* Before the child is started. `describe` returns the line's text, to be freed, or NULL. */
void status_line_begin(struct child *child, char *(*describe)(struct child *child));

/* After it has ended. */
void status_line_end(void);

#endif
