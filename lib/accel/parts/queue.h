/* A first-in, first-out queue that grows. Items keep their serial numbers, which start at 0.
 * The item's size is a parameter so that the compiler folds it. */
#ifndef SF_QUEUE_H
#define SF_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct sf_queue {
    unsigned char *items;
    uint64_t room; /* a power of two, or 0 */
    uint64_t head; /* the oldest item's serial number */
    uint64_t tail;
};

bool sf_queue_grow(struct sf_queue *queue, size_t item_size);

static inline uint64_t sf_queue_count(const struct sf_queue *queue)
{
    return queue->tail - queue->head;
}

static inline void *sf_queue_at(const struct sf_queue *queue, uint64_t serial, size_t item_size)
{
    return queue->items + (serial & (queue->room - 1)) * item_size;
}

/* Returns the new item, or NULL for want of memory. The others may move. */
static inline void *sf_queue_push(struct sf_queue *queue, size_t item_size)
{
    if (sf_queue_count(queue) == queue->room && !sf_queue_grow(queue, item_size))
        return NULL;
    return sf_queue_at(queue, queue->tail++, item_size);
}

#endif
