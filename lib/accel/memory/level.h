/* A link, a cache or a memory. */
#ifndef SF_LEVEL_H
#define SF_LEVEL_H

#include "accel/memory/cache.h"
#include "accel/parts/queue.h"

#include <specfork-accel.h>

struct specfork_level {
    struct specfork_level *below;
    uint64_t latency;
    uint64_t reply_latency;
    uint64_t free_slots;
    struct sf_queue waiting; /* the requests' numbers */
    struct sf_cache cache;
    struct specfork_level_usage usage;
    struct specfork_level *older; /* in the platform's list */
};

/* Returns NULL after a message. */
struct specfork_level *sf_level_create(const struct specfork_level_options *options,
                                       struct specfork_level *older);
/* Whether it is NULL, or in the list that begins at `newest`. */
bool sf_level_is_listed(const struct specfork_level *level, const struct specfork_level *newest);
void sf_levels_destroy(struct specfork_level *newest);

#endif
