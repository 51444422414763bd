/* The first write to a page after a fork faults. So while the kernel's count of this thread's
 * faults stays the same, it has written only to pages that it had written before.
 * That needs sf_written_begin(), as a huge page that forms is writable at once. */
#ifndef SF_FAULTS_H
#define SF_FAULTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Since the last sf_faults_forget(). */
bool sf_faults_have_occurred(void);
void sf_faults_forget(void);

/* Takes the faults that a write would, and changes nothing. Returns false if one would fail. */
bool sf_faults_take(uint64_t address, size_t size);

/* Makes shared memory ready to be written. The faults that this takes do not count. */
void sf_faults_prepare(const void *shared, size_t size);

#endif
