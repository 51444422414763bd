#include "accel/tracks/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_ROOM 4096

static int make_room(struct sf_log *log, size_t size)
{
    const uint64_t first =
        sf_queue_count(&log->records) ? sf_log_at(log, log->records.head)->position : log->end;
    const uint64_t kept = log->end - first;
    if (sf_add(kept, size) > SF_MAX_LOGGED_BYTES)
        return -E2BIG;
    if (first > log->base && first - log->base >= kept) {
        memmove(log->bytes, log->bytes + (first - log->base), kept);
        log->base = first;
    }
    const uint64_t needed = log->end - log->base + size;
    if (needed <= log->room)
        return 0;
    const uint64_t room = sf_max(sf_max(2 * log->room, FIRST_ROOM), needed);
    unsigned char *const bytes = realloc(log->bytes, room);
    if (!bytes)
        return -ENOMEM;
    log->bytes = bytes;
    log->room = room;
    return 0;
}

int sf_log_add(struct sf_log *log, struct sf_track *track, uint64_t address, const void *data,
               size_t size, bool is_write)
{
    const int error =
        sf_queue_count(&log->records) < SF_MAX_RECORDS ? make_room(log, size) : -E2BIG;
    if (error)
        return error;
    const uint64_t serial = log->records.tail;
    struct sf_record *const record = sf_queue_push(&log->records, sizeof *record);
    if (!record)
        return -ENOMEM;
    *record = (struct sf_record){address, log->end, .size = (uint32_t)size, .is_write = is_write};
    memcpy(sf_log_bytes(log, record), data, size);
    log->end += size;
    if (track->count++)
        sf_log_at(log, track->last)->link = serial;
    else
        track->first = serial;
    track->last = serial;
    if (is_write)
        sf_hull_add(&track->writes, address, size);
    return 0;
}

uint64_t sf_log_issue(const struct sf_log *log, struct sf_track *track)
{
    const uint64_t serial = track->first;
    track->first = sf_log_at(log, serial)->link;
    if (--track->count == 0)
        track->writes = (struct sf_hull){0};
    return serial;
}

void sf_log_retire(struct sf_log *log, uint64_t serial)
{
    sf_log_at(log, serial)->state = SF_ANSWERED;
    while (sf_queue_count(&log->records) && sf_log_at(log, log->records.head)->state == SF_ANSWERED)
        log->records.head++;
}

void sf_log_free(struct sf_log *log)
{
    free(log->records.items);
    free(log->bytes);
}
