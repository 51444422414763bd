/* Tells the words of the simulator's state from the rest of what plays leave in memory. */
#ifndef SF_REHEARSAL_WORDS_H
#define SF_REHEARSAL_WORDS_H

#include "preload/rehearsal/stretch.h"

/* Elsewhere, as in a JIT's caches or an allocator, much differs that does not matter. */
bool words_is_central(uintptr_t address);

/* Such as the end of a log that grows. 0 if it is none. */
uint64_t words_pointer_at(const struct image *image, uintptr_t address);

/* Until `visit` returns true, which is then returned. */
bool words_visit_differences(const struct stretch_end *one, const struct stretch_end *other,
                             bool (*visit)(uintptr_t address, void *context), void *context);

#endif
