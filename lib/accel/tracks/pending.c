#include "accel/tracks/pending.h"

#include <errno.h>

void sf_pending_add(struct sf_pending *pending, uint64_t address, uint64_t size)
{
    pending->count++;
    sf_hull_add(&pending->hull, address, size);
}

void sf_pending_free(struct sf_pending *pending)
{
    sf_writers_clear(&pending->recorded);
    sf_writers_clear(&pending->overtakers);
    *pending = (struct sf_pending){0};
}

void sf_pending_note_landing(struct sf_pending *pending)
{
    if (--pending->count == 0)
        sf_pending_free(pending);
}

static const struct sf_record *if_pending(const struct sf_log *log, uint64_t serial)
{
    const struct sf_record *const record =
        serial >= log->records.head ? sf_log_at(log, serial) : NULL;
    return record && record->is_write && record->state == SF_PENDING ? record : NULL;
}

bool sf_pending_overlay(struct sf_pending *pending, const struct sf_log *log, uint64_t address,
                        unsigned char *data, size_t size)
{
    if (!sf_hull_meets(pending->hull, address, size))
        return true;
    pending->indexed = sf_max(pending->indexed, log->records.head);
    for (; pending->indexed < log->records.tail; pending->indexed++) {
        const struct sf_record *const write = if_pending(log, pending->indexed);
        if (write &&
            !sf_writers_add(&pending->recorded, write->address, write->size, pending->indexed + 1))
            return false;
    }
    for (size_t i = 0; i < size; i++) {
        const uint64_t writer = sf_writers_at(&pending->recorded, address + i);
        const struct sf_record *const write =
            writer != SF_NO_WRITER ? if_pending(log, writer - 1) : NULL;
        if (write)
            data[i] = sf_log_bytes(log, write)[address + i - write->address];
    }
    return true;
}

int sf_pending_check_order(struct sf_pending *pending, const struct sf_log *log, uint64_t serial,
                           const struct sf_track *tracks, size_t track_count)
{
    const struct sf_record *const write = sf_log_at(log, serial);
    for (uint64_t i = 0; pending->overtakers.tree && i < write->size; i++) {
        if (sf_writers_at(&pending->overtakers, write->address + i) > serial + 1)
            return -EPROTO;
    }
    for (const struct sf_track *track = tracks; track < tracks + track_count; track++) {
        if (track->first < serial && sf_hull_meets(track->writes, write->address, write->size))
            return sf_writers_add(&pending->overtakers, write->address, write->size, serial + 1)
                       ? 0
                       : -ENOMEM;
    }
    return 0;
}
