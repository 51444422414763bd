/* The original's side of held effects: it makes them real. */
#ifndef SF_RELEASE_H
#define SF_RELEASE_H

#include "runtime/sandbox/held.h"
#include "runtime/sandbox/readers.h"

#include <stdbool.h>

/* Writes the output in the first `size` bytes of the log. Returns NULL, or the write that failed or
 * would block while something urgent waits. File offsets are then back where they were,
 * and some bytes may be out: the simulator must execute the stretch itself, without them.
 * SIGPIPE and SIGXFSZ must be blocked. */
const struct sf_effect *sf_release_output(size_t size, sf_urgency is_urgent);

/* Makes the same changes to the address space. Returns false if the kernel refused one. */
bool sf_release_memory_calls(size_t size);

#endif
