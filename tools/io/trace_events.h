/* The parts of an event in a Chrome trace. Times are in nanoseconds. */
#ifndef TOOLS_TRACE_EVENTS_H
#define TOOLS_TRACE_EVENTS_H

#include "base/span.h"

#include <stdio.h>

void trace_put_text(FILE *to, const char *text);

/* Each begins with a comma. */
void trace_put_time(FILE *to, const char *key, uint64_t time);
void trace_put_span(FILE *to, struct sf_span span);

#endif
