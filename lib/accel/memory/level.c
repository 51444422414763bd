#include "accel/memory/level.h"

#include "accel/parts/fault.h"
#include "base/sized.h"
#include "base/ticks.h"

#include <stdlib.h>

#define DEFAULT_LINE 64
#define DEFAULT_WAYS 8
#define MAX_LINES (UINT64_C(1) << 24)

bool sf_level_is_listed(const struct specfork_level *level, const struct specfork_level *newest)
{
    while (newest && newest != level)
        newest = newest->older;
    return newest == level;
}

static bool shape_cache(const struct specfork_level_options *given, const char *name,
                        struct sf_cache *cache)
{
    cache->line_size = given->cache_line ? given->cache_line : DEFAULT_LINE;
    cache->ways = given->cache_ways ? given->cache_ways : DEFAULT_WAYS;
    const uint64_t set_size = sf_mul(cache->line_size, cache->ways);
    cache->sets = given->cache_size / set_size;
    if (!given->below)
        sf_say("level '%s' is a cache with nothing below it; set `below` to a memory", name);
    else if (given->cache_size % set_size != 0 || given->cache_size / cache->line_size > MAX_LINES)
        sf_say("level '%s' has a bad `cache_size`; give a multiple of `cache_line` times "
               "`cache_ways`, of at most %llu lines",
               name, (unsigned long long)MAX_LINES);
    else
        return true;
    return false;
}

struct specfork_level *sf_level_create(const struct specfork_level_options *options,
                                       struct specfork_level *older)
{
    struct specfork_level_options given = {0};
    struct sf_cache cache = {0};
    if (sf_copy_sized("specfork_accel_add_level", &given, sizeof given, options,
                      SF_SIZE_THROUGH(struct specfork_level_options, cache_ways)) != 0)
        return NULL;
    const char *const name = given.name ? given.name : "";
    if (!sf_level_is_listed(given.below, older)) {
        sf_say("level '%s' lies on a level of another specfork_accel; use one for all", name);
        return NULL;
    }
    if (given.cache_size && !shape_cache(&given, name, &cache))
        return NULL;
    struct specfork_level *const level = malloc(sizeof *level);
    cache.lines = cache.sets ? calloc(cache.sets * cache.ways, sizeof *cache.lines) : NULL;
    if (!level || (cache.sets && !cache.lines)) {
        sf_say(SF_NO_MEMORY_TEXT);
        free(level);
        free(cache.lines);
        return NULL;
    }
    *level = (struct specfork_level){
        given.below,         given.latency,
        given.reply_latency, given.open_requests ? given.open_requests : SF_NEVER,
        .cache = cache,      .older = older};
    return level;
}

void sf_levels_destroy(struct specfork_level *newest)
{
    while (newest) {
        struct specfork_level *const older = newest->older;
        free(newest->waiting.items);
        free(newest->cache.lines);
        free(newest);
        newest = older;
    }
}

int specfork_level_get_usage(const struct specfork_level *level, struct specfork_level_usage *usage)
{
    return level ? sf_fill_sized(__func__, usage, &level->usage, sizeof level->usage,
                                 SF_SIZE_THROUGH(struct specfork_level_usage, waited))
                 : -EINVAL;
}
