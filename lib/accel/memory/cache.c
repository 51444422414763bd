#include "accel/memory/cache.h"

#include <string.h>

static struct sf_line *set_of(const struct sf_cache *cache, uint64_t number)
{
    return &cache->lines[number % cache->sets * cache->ways];
}

static uint64_t way_of(const struct sf_cache *cache, uint64_t number)
{
    const struct sf_line *const set = set_of(cache, number);
    uint64_t way = 0;
    while (way < cache->ways && !(set[way].is_valid && set[way].number == number))
        way++;
    return way;
}

bool sf_cache_holds(const struct sf_cache *cache, uint64_t number)
{
    return way_of(cache, number) < cache->ways;
}

struct sf_line sf_cache_use(struct sf_cache *cache, uint64_t number, bool is_write)
{
    struct sf_line *const set = set_of(cache, number);
    const uint64_t found = way_of(cache, number);
    const bool hits = found < cache->ways;
    const uint64_t way = hits ? found : cache->ways - 1;
    const struct sf_line old = set[way];
    memmove(set + 1, set, way * sizeof *set);
    set[0] = (struct sf_line){number, true, is_write || (hits && old.is_dirty)};
    return hits ? (struct sf_line){0} : old;
}
