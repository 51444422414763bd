/* Arithmetic on ticks. It saturates, so that time never wraps round. */
#ifndef SF_TICKS_H
#define SF_TICKS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SF_NEVER UINT64_MAX

static inline uint64_t sf_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t sf_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t sf_add(uint64_t a, uint64_t b)
{
    return b > SF_NEVER - a ? SF_NEVER : a + b;
}

static inline uint64_t sf_sub(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

static inline uint64_t sf_mul(uint64_t a, uint64_t b)
{
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? SF_NEVER : product;
}

/* Rounded to the nearest. */
static inline unsigned sf_percent(uint64_t part, uint64_t whole)
{
    return (unsigned)(__extension__((unsigned __int128)part * 100 + whole / 2) / sf_max(1, whole));
}

#endif
