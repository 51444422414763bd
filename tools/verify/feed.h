/* Gives several runs the same standard input. A pipe is read only as fast as they consume it. */
#ifndef TOOLS_FEED_H
#define TOOLS_FEED_H

#include <event2/event.h>
#include <sys/types.h>

struct feed {
    int reading_end; /* for the run's standard input */
    int writing_end;
    off_t sent;
    struct event *readable;
    struct event *writable;
};

void feed_begin(struct feed *feed, struct event_base *base);

/* Call when that run has ended. */
void feed_end(struct feed *feed);

#endif
