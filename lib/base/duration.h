/* Durations as users type them. Pure logic, shared with the programs. */
#ifndef SF_DURATION_H
#define SF_DURATION_H

#include <stdbool.h>
#include <stdint.h>

/* Reads "250" or "1e9" (ticks), and "1.5ms", "1,5 MS" or "1e3ns" (fs, ps, ns, us, ms, s; needs
 * ticks_per_second). Returns NULL, or the reason why the text is refused. */
const char *sf_parse_duration(const char *text, uint64_t ticks_per_second, uint64_t *ticks);

/* Of a text that was not refused. */
bool sf_duration_has_unit(const char *text);

#endif
