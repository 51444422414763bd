#include "accel/parts/queue.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_ROOM 4

bool sf_queue_grow(struct sf_queue *queue, size_t item_size)
{
    const uint64_t old_room = queue->room;
    const uint64_t room = old_room ? 2 * old_room : FIRST_ROOM;
    unsigned char *const items = realloc(queue->items, room * item_size);
    if (!items)
        return false;
    queue->items = items;
    queue->room = room;
    for (uint64_t serial = queue->head; serial < queue->tail; serial++) {
        if (serial & old_room)
            memcpy(sf_queue_at(queue, serial, item_size),
                   items + (serial & (old_room - 1)) * item_size, item_size);
    }
    return true;
}
