/* The accesses that a device's function has made, and its net has yet to issue. */
#ifndef SF_LOG_H
#define SF_LOG_H

#include "accel/parts/queue.h"
#include "base/ticks.h"

#define SF_MAX_LOGGED_BYTES (UINT64_C(1) << 30)
#define SF_MAX_RECORDS (UINT64_C(1) << 24)

struct sf_record {
    uint64_t address;
    uint64_t position; /* of its bytes, among all that were ever logged */
    uint64_t link;     /* the next with its tag; once it is issued, its flight */
    uint32_t size;
    uint16_t stage; /* that has issued it */
    bool is_write;
    enum __attribute__((packed)) {
        SF_PENDING,
        SF_LANDED,
        SF_ANSWERED
    } state;
};

/* The least range that holds some accesses. Zeroed, it holds none. */
struct sf_hull {
    bool has_any;
    uint64_t lowest;
    uint64_t highest;
};

static inline void sf_hull_add(struct sf_hull *hull, uint64_t address, uint64_t size)
{
    *hull = (struct sf_hull){true, hull->has_any ? sf_min(hull->lowest, address) : address,
                             sf_max(hull->highest, address + size - 1)};
}

static inline bool sf_hull_meets(struct sf_hull hull, uint64_t address, uint64_t size)
{
    return hull.has_any && address <= hull.highest && address + size - 1 >= hull.lowest;
}

/* A tag's queue, linked through the log. */
struct sf_track {
    const char *tag;
    uint64_t count;
    uint64_t first;
    uint64_t last;
    struct sf_hull writes; /* since it was last empty */
};

struct sf_log {
    struct sf_queue records;
    unsigned char *bytes;
    uint64_t room;
    uint64_t base; /* the position of bytes[0] */
    uint64_t end;
};

static inline struct sf_record *sf_log_at(const struct sf_log *log, uint64_t serial)
{
    return sf_queue_at(&log->records, serial, sizeof(struct sf_record));
}

static inline unsigned char *sf_log_bytes(const struct sf_log *log, const struct sf_record *record)
{
    return log->bytes + (record->position - log->base);
}

/* Returns 0, -E2BIG beyond the limits above, or -ENOMEM. */
int sf_log_add(struct sf_log *log, struct sf_track *track, uint64_t address, const void *data,
               size_t size, bool is_write);
/* Takes the oldest off a track that is not empty, and returns its serial number. */
uint64_t sf_log_issue(const struct sf_log *log, struct sf_track *track);
void sf_log_retire(struct sf_log *log, uint64_t serial);
void sf_log_free(struct sf_log *log);

#endif
