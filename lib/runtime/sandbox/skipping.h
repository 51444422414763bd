/* After a failed release, the original executes the stretch itself, without the output that is out
 * already. */
#ifndef SF_SKIPPING_H
#define SF_SKIPPING_H

#include "host/linux.h"

#include <stdbool.h>

/* While releasing: what went out, and where it stopped. */
void sf_skipping_reset(void);
void sf_skipping_count(int fd, uint64_t bytes);
void sf_skipping_note_failure(int fd);

/* Lets the simulator run on, with the output of a failed release counted as done, so
 * that it meets the error or signal itself, at the very call where the release stopped. Its
 * `handled` signals are put off until then, and `mask` is restored afterwards. Returns false,
 * and does nothing, if there is nothing to skip. */
bool sf_skipping_begin(sf_signals mask, sf_signals handled);
bool sf_skipping_is_active(void);
void sf_skipping_end(void);

#endif
