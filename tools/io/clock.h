/* The clock by which runs are timed. */
#ifndef TOOLS_CLOCK_H
#define TOOLS_CLOCK_H

double seconds_now(void);

#endif
