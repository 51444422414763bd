/* Which lines a cache holds. The least recently used one goes first. */
#ifndef SF_CACHE_H
#define SF_CACHE_H

#include <stdbool.h>
#include <stdint.h>

struct sf_line {
    uint64_t number;
    bool is_valid;
    bool is_dirty;
};

struct sf_cache {
    struct sf_line *lines; /* set after set, the most recent first; NULL if there is no cache */
    uint64_t line_size;
    uint64_t sets;
    uint64_t ways;
};

bool sf_cache_holds(const struct sf_cache *cache, uint64_t number);

/* Returns the line that had to go for it, which is not valid if none had. */
struct sf_line sf_cache_use(struct sf_cache *cache, uint64_t number, bool is_write);

#endif
