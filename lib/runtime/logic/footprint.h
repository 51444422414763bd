/* The bytes that one core has touched in a quantum, and when it first did. Pure logic.
 * All zeros is an empty one, and memory is written only as far as it is needed. */
#ifndef SF_FOOTPRINT_H
#define SF_FOOTPRINT_H

#include "base/ticks.h"

#define SF_LINE_SIZE 64
#define SF_MAX_LINES ((uint32_t)1 << 16)
#define SF_MAX_TOUCHES ((uint32_t)1 << 18)

struct sf_line {
    uint64_t number;
    uint64_t touched; /* a bit for each byte */
    uint64_t written;
    uint32_t latest_touch; /* counts from 1 */
    uint32_t slot;
};

/* An access within one line. */
struct sf_touch {
    uint64_t when;
    uint32_t previous; /* of the same line, or 0 */
    uint8_t offset;
    uint8_t size;
    bool is_write;
};

struct sf_footprint {
    uint32_t line_count;
    uint32_t touch_count;
    unsigned doublings; /* of the index */
    bool is_full;       /* so from `full_at` on, it may have touched anything */
    uint64_t full_at;
    uint32_t index[2 * SF_MAX_LINES]; /* lines, counted from 1 */
    struct sf_line lines[SF_MAX_LINES];
    struct sf_touch touches[SF_MAX_TOUCHES];
};

static inline uint64_t sf_touch_bytes(struct sf_touch touch)
{
    return UINT64_MAX >> (SF_LINE_SIZE - touch.size) << touch.offset;
}

/* The bytes of the line whose order with this access matters. */
static inline uint64_t sf_line_clash(const struct sf_line *line, struct sf_touch touch)
{
    return sf_touch_bytes(touch) & (touch.is_write ? line->touched : line->written);
}

void sf_footprint_clear(struct sf_footprint *footprint);
void sf_footprint_fill(struct sf_footprint *footprint, uint64_t when);

/* NULL if there is none. */
struct sf_line *sf_footprint_find(struct sf_footprint *footprint, uint64_t number);
/* Adds it if there is none. NULL if there is no room. */
struct sf_line *sf_footprint_line(struct sf_footprint *footprint, uint64_t number);

static inline bool sf_footprint_has_room(const struct sf_footprint *footprint)
{
    return footprint->touch_count < SF_MAX_TOUCHES;
}

/* Only the first of each byte, and its first write, need be noted. There must be room. */
static inline void sf_footprint_touch(struct sf_footprint *footprint, struct sf_line *line,
                                      struct sf_touch touch)
{
    line->touched |= sf_touch_bytes(touch);
    line->written |= touch.is_write ? sf_touch_bytes(touch) : 0;
    touch.previous = line->latest_touch;
    line->latest_touch = ++footprint->touch_count;
    footprint->touches[line->latest_touch - 1] = touch;
}

uint64_t sf_footprint_first_touch(const struct sf_footprint *footprint, const struct sf_line *line);

/* Whether one has written what the other has touched. `when` becomes the last tick before which
 * that was not so: the later access of the earliest pair. Hence a core may spin on a word, even by
 * writing it, and the tick is still the one at which the other comes by. */
bool sf_footprints_clash(const struct sf_footprint *one, struct sf_footprint *other,
                         uint64_t *when);

#endif
