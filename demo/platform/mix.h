/* Hashing and seeded random numbers, both from the finaliser of SplitMix64. */
#ifndef DEMO_MIX_H
#define DEMO_MIX_H

#include <stdint.h>

#define MIX_STEP UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t mix(uint64_t hash, uint64_t value)
{
    uint64_t bits = hash + value + MIX_STEP;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline uint64_t next_random(uint64_t *state)
{
    *state += MIX_STEP;
    return mix(*state, 0);
}

#endif
