/* A set of small numbers, which gives up its lowest in constant time. */
#ifndef SF_SET_H
#define SF_SET_H

#include <stddef.h>
#include <stdint.h>

#define SF_SET_LIMIT 4096

struct sf_set {
    uint64_t used_words;
    uint64_t words[SF_SET_LIMIT / 64];
};

static inline void sf_set_add(struct sf_set *set, size_t number)
{
    set->words[number / 64] |= UINT64_C(1) << number % 64;
    set->used_words |= UINT64_C(1) << number / 64;
}

static inline size_t sf_set_pop(struct sf_set *set)
{
    const size_t word = (size_t)__builtin_ctzll(set->used_words);
    const size_t bit = (size_t)__builtin_ctzll(set->words[word]);
    set->words[word] &= set->words[word] - 1;
    if (set->words[word] == 0)
        set->used_words &= set->used_words - 1;
    return word * 64 + bit;
}

#endif
