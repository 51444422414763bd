/* Small helpers that every part of the runtime uses. */
#ifndef SF_UTIL_H
#define SF_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SF_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SF_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define SF_NEVER UINT64_MAX
#define SF_US UINT64_C(1000)
#define SF_MS UINT64_C(1000000)
#define SF_SECOND UINT64_C(1000000000)
#define SF_MIB ((size_t)1 << 20)

/* State that belongs to the process, not to the simulation: a snapshot does not overwrite it. */
#define SF_LOCAL __attribute__((section("specfork_local")))
/* This model never allocates, so it is safe in a signal handler. */
#define SF_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

/* A half-open range of ticks, bytes or addresses. */
struct sf_span {
    uint64_t from;
    uint64_t until;
};

static inline uint64_t sf_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t sf_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* Tick arithmetic saturates, so that time never wraps round. */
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

static inline bool sf_overlap(struct sf_span a, struct sf_span b)
{
    return sf_max(a.from, b.from) < sf_min(a.until, b.until);
}

/* The smallest span that holds both; `a` may be empty. */
static inline struct sf_span sf_hull(struct sf_span a, struct sf_span b)
{
    if (a.from >= a.until)
        return b;
    return (struct sf_span){sf_min(a.from, b.from), sf_max(a.until, b.until)};
}

#endif
