/* The first write to a page after a fork faults. So while the kernel's count of this thread's
 * faults stays the same, it has written only to pages that it had written before.
 * That needs sf_written_begin(), as a huge page that forms is writable at once. */
#ifndef SF_FAULTS_H
#define SF_FAULTS_H

#include <stdbool.h>
#include <stddef.h>

/* Since the last sf_faults_forget(). */
bool sf_faults_have_occurred(void);
void sf_faults_forget(void);

/* Makes shared memory ready to be written. The faults that this takes do not count. */
void sf_faults_prepare(const void *shared, size_t size);

#endif
