/* For each byte, the latest of some recorded writes. */
#ifndef SF_WRITERS_H
#define SF_WRITERS_H

#include <stdbool.h>
#include <stdint.h>

#define SF_NO_WRITER 0

struct sf_patch;

struct sf_writers {
    void *tree; /* of tsearch(3) */
    struct sf_patch *recent;
};

/* A writer is its serial number in the log, plus 1. Returns false for want of memory. */
bool sf_writers_add(struct sf_writers *writers, uint64_t address, uint64_t size, uint64_t writer);
uint64_t sf_writers_at(struct sf_writers *writers, uint64_t address);
void sf_writers_clear(struct sf_writers *writers);

#endif
