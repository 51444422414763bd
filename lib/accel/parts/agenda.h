/* A heap of things that are due, by time and then by order. */
#ifndef SF_AGENDA_H
#define SF_AGENDA_H

#include "base/ticks.h"

struct sf_entry {
    uint64_t time;
    uint64_t order;
};

struct sf_agenda {
    struct sf_entry *entries; /* its owner makes room */
    size_t count;
};

static inline bool sf_entry_precedes(struct sf_entry a, struct sf_entry b)
{
    return a.time != b.time ? a.time < b.time : a.order < b.order;
}

static inline uint64_t sf_agenda_next(const struct sf_agenda *agenda)
{
    return agenda->count ? agenda->entries[0].time : SF_NEVER;
}

static inline void sf_agenda_push(struct sf_agenda *agenda, struct sf_entry entry)
{
    struct sf_entry *const entries = agenda->entries;
    size_t slot = agenda->count++;
    for (; slot > 0 && sf_entry_precedes(entry, entries[(slot - 1) / 2]); slot = (slot - 1) / 2)
        entries[slot] = entries[(slot - 1) / 2];
    entries[slot] = entry;
}

/* Returns the first entry's order. */
static inline uint64_t sf_agenda_pop(struct sf_agenda *agenda)
{
    struct sf_entry *const entries = agenda->entries;
    const uint64_t first = entries[0].order;
    const size_t count = --agenda->count;
    const struct sf_entry last = entries[count];
    size_t slot = 0;
    for (size_t child = 1; child < count; slot = child, child = 2 * child + 1) {
        child += child + 1 < count && sf_entry_precedes(entries[child + 1], entries[child]);
        if (!sf_entry_precedes(entries[child], last))
            break;
        entries[slot] = entries[child];
    }
    entries[slot] = last;
    return first;
}

/* The entry must be there. */
static inline void sf_agenda_cancel(struct sf_agenda *agenda, uint64_t order)
{
    size_t slot = 0;
    while (agenda->entries[slot].order != order)
        slot++;
    for (; slot > 0; slot = (slot - 1) / 2)
        agenda->entries[slot] = agenda->entries[(slot - 1) / 2];
    (void)sf_agenda_pop(agenda);
}

#endif
