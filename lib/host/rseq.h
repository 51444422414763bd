/* The kernel writes to this thread's rseq(2) area whenever it moves the thread to another core. */
#ifndef SF_RSEQ_H
#define SF_RSEQ_H

#include "base/span.h"

#define SF_RSEQ_SIZE 32

extern const ptrdiff_t sf_rseq_offset __asm__("__rseq_offset") __attribute__((weak));

/* Empty before glibc 2.35. */
static inline struct sf_span sf_rseq_area(void)
{
    if (!&sf_rseq_offset)
        return (struct sf_span){0, 0};
    const uintptr_t area = (uintptr_t)__builtin_thread_pointer() + (uintptr_t)sf_rseq_offset;
    return (struct sf_span){area, area + SF_RSEQ_SIZE};
}

#endif
