/* Reads the code behind a call that returns a pointer to a number, to see whether that number is
 * only added to another one, and where the other one is. */
#ifndef SF_PATCH_SUM_H
#define SF_PATCH_SUM_H

#include <stdbool.h>
#include <stdint.h>

#define SUM_MOST_LOADS 3

/* What a caller may rely on after a call: rbx, rsp, rbp and r12 to r15, by their numbers. */
struct kept_registers {
    uint64_t by_number[16];
};

/* A kept register or 0, to which offsets are added, with a load before each but the first. */
struct path {
    bool is_absolute;
    unsigned start;
    unsigned loads;
    uint64_t offsets[SUM_MOST_LOADS + 1];
};

struct sum {
    bool is_sum;
    bool is_compared;
    struct path addend;
};

/* Whatever it does not understand is no sum. */
struct sum sum_after_call(uintptr_t return_address);

/* The code is about to make the same loads, so they are safe. */
static inline uint64_t sum_addend(const struct sum *sum, const struct kept_registers *registers)
{
    const struct path *const path = &sum->addend;
    uint64_t value = (path->is_absolute ? 0 : registers->by_number[path->start]) + path->offsets[0];
    for (unsigned i = 1; i <= path->loads; i++)
        value = *(const uint64_t *)value + path->offsets[i];
    return value;
}

#endif
