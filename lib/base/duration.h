/* Durations as users type them. Pure logic, shared with the programs. */
#ifndef SF_DURATION_H
#define SF_DURATION_H

#include <stdint.h>

/* Reads "250" (ticks) or "1.5ms" (fs, ps, ns, us, ms, s; needs ticks_per_second).
 * Returns NULL, or the reason why the text is refused. */
const char *sf_parse_duration(const char *text, uint64_t ticks_per_second, uint64_t *ticks);

#endif
