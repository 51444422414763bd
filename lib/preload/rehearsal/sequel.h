/* Plays what a caller does between one call and the next. For a new kind of result, such as that
 * of a CPU that has fallen asleep, it may take a path that no rehearsal has seen. */
#ifndef SF_REHEARSAL_SEQUEL_H
#define SF_REHEARSAL_SEQUEL_H

#include "preload/rehearsal/stretch.h"

/* For a director at the end of a call that was given `length` in place of `asked`. Returns a word
 * that the caller changes by all of `asked`, or 0. */
uintptr_t sequel_find_sum(const struct manner *manner, uint64_t asked, uint64_t length,
                          struct stretch_end *scratch);

#endif
