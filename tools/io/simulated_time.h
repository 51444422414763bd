/* Ticks as people read them. */
#ifndef TOOLS_SIMULATED_TIME_H
#define TOOLS_SIMULATED_TIME_H

#include <stdint.h>

/* Each is in ticks if `ticks_per_second` is 0, and is to be freed. */
char *simulated_time_text(uint64_t tick, uint64_t ticks_per_second);       /* 2.1 ms, tick 2100 */
char *simulated_time_as_length(uint64_t ticks, uint64_t ticks_per_second); /* 2.1 ms, 2100 ticks */
char *simulated_time_as_value(uint64_t ticks, uint64_t ticks_per_second);  /* 2.1ms, 2100 */

#endif
