/* Gives several runs the same standard input. A pipe is read only as fast as they consume it. */
#ifndef TOOLS_FEED_H
#define TOOLS_FEED_H

#include <event2/event.h>

/* Returns the descriptor for the next run's standard input. */
int feed_begin(struct event_base *base);

/* Call when that run has ended. */
void feed_end(void);

#endif
