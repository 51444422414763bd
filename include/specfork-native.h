/* specfork: what a program can ask of `specfork native`. See specfork_native(3).
 *
 * There is nothing to link. In an ordinary run the warps do nothing, and a tick makes its accesses
 * one by one. */
#ifndef SPECFORK_NATIVE_H
#define SPECFORK_NATIVE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPECFORK_MAX_WARPS 16     /* inside one another */
#define SPECFORK_MAX_ACCESSES 256 /* in a tick */

struct specfork_access {
    volatile void *address;
    uint64_t value; /* to store, or as it was loaded */
    uint32_t size;  /* 1, 2, 4 or 8 */
    uint32_t is_write;
};

/* A request is a prctl() that no kernel knows, so other languages can make it too. */
#define SPECFORK_PRCTL 0x5346524b
#define SPECFORK_FACTOR_ONE 65536

enum specfork_request {
    SPECFORK_IS_NATIVE = 1,
    SPECFORK_COMPRESS = 2, /* the factor times SPECFORK_FACTOR_ONE */
    SPECFORK_FAST_FORWARD = 3,
    SPECFORK_OUTSIDE_TIME = 4,
    SPECFORK_WARP_END = 5,
    SPECFORK_TICK = 6 /* the accesses, and their number */
};

/* Is negative in an ordinary run. */
static inline long specfork_request(enum specfork_request request, uint64_t first, uint64_t second)
{
#if defined(__x86_64__) && defined(__linux__) && defined(__GNUC__)
    long result = 157; /* SYS_prctl */
    __asm__ volatile("mov %4, %%r10; syscall"
                     : "+a"(result)
                     : "D"((long)SPECFORK_PRCTL), "S"((long)request), "d"(first), "r"(second)
                     : "rcx", "r10", "r11", "memory");
    return result;
#else
    (void)request, (void)first, (void)second;
    return -1;
#endif
}

static inline int specfork_is_native(void)
{
    return specfork_request(SPECFORK_IS_NATIVE, 0, 0) == 0;
}

/* Each warp holds for the calling thread, until specfork_warp_end(). */

/* Its work takes 1/factor of the time. The factor is from 0.001 to 1,000,000. */
static inline void specfork_compress(double factor)
{
    const int is_valid = factor >= 0.001 && factor <= 1e6;
    (void)specfork_request(SPECFORK_COMPRESS,
                           is_valid ? (uint64_t)(factor * SPECFORK_FACTOR_ONE) : 0, 0);
}

/* Its work takes the usual time, but all threads are kept in order less closely. */
static inline void specfork_fast_forward(void)
{
    (void)specfork_request(SPECFORK_FAST_FORWARD, 0, 0);
}

/* Its work and its sleeps take no time. Its own clocks run on, and go back at the end. */
static inline void specfork_outside_time(void)
{
    (void)specfork_request(SPECFORK_OUTSIDE_TIME, 0, 0);
}

static inline void specfork_warp_end(void)
{
    (void)specfork_request(SPECFORK_WARP_END, 0, 0);
}

static inline void specfork_private_access(struct specfork_access *access)
{
    volatile void *const at = access->address;
    if (!access->is_write)
        access->value = access->size == 1   ? *(volatile uint8_t *)at
                        : access->size == 2 ? *(volatile uint16_t *)at
                        : access->size == 4 ? *(volatile uint32_t *)at
                                            : *(volatile uint64_t *)at;
    else if (access->size == 1)
        *(volatile uint8_t *)at = (uint8_t)access->value;
    else if (access->size == 2)
        *(volatile uint16_t *)at = (uint16_t)access->value;
    else if (access->size == 4)
        *(volatile uint32_t *)at = (uint32_t)access->value;
    else
        *(volatile uint64_t *)at = access->value;
}

/* Makes accesses to devices' registers in order, at the price of one trap. */
static inline void specfork_tick(struct specfork_access *accesses, size_t count)
{
    size_t i;
    if (specfork_request(SPECFORK_TICK, (uintptr_t)accesses, count) == 0)
        return;
    for (i = 0; i < count; i++)
        specfork_private_access(&accesses[i]);
}

#ifdef __cplusplus
}
#endif

#endif
