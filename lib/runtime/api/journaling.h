/* Tells the journal why each quantum is as long as it is, and what its events are called. */
#ifndef SF_JOURNALING_H
#define SF_JOURNALING_H

#include <stdint.h>

/* Call these only if a journal is kept. `longest` is what the caller would have taken of `wanted`.
 */
void sf_journaling_note_grant(uint64_t length, uint64_t longest, uint64_t wanted);
void sf_journaling_note_event(void);

#endif
