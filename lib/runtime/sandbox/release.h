/* The original's side of held effects: it makes them real. */
#ifndef SF_RELEASE_H
#define SF_RELEASE_H

#include "host/linux.h"

#include <stdbool.h>

/* Writes the output in the first `size` bytes of the log. Returns false if a write failed, or
 * would block while one of the `urgent` signals waits. File offsets are then back where they were,
 * and some bytes may be out: the simulator must execute the stretch itself, without them.
 * SIGPIPE and SIGXFSZ must be blocked. */
bool sf_release_output(size_t size, sf_signals urgent);

/* Makes the same changes to the address space. Returns false if the kernel refused one. */
bool sf_release_memory_calls(size_t size);

/* Lets the simulator run on, with the output of a failed release counted as done, so
 * that it meets the error or signal itself, at the very call where the release stopped. Its
 * `handled` signals are put off until then, and `mask` is restored afterwards. Returns false,
 * and does nothing, if there is nothing to skip. */
bool sf_release_skip_begin(sf_signals mask, sf_signals handled);
void sf_release_skip_end(void);

#endif
