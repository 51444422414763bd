/* The order of timed events that are due in the same instant. SystemC leaves it open, and its queue
 * is a binary heap that every synchronisation of an initiator stirs. So the order can depend on how
 * many quanta there were, which it must not if long quanta are to give the coupled result. */
#ifndef SF_SYSTEMC_TIES_H
#define SF_SYSTEMC_TIES_H

#include <stddef.h>
#include <stdint.h>

/* An sc_event_timed. */
struct timed_entry {
    const void *event;
    uint64_t time;
};

/* An sc_ppq_base. The heap begins at index 1. */
struct timed_queue {
    const struct timed_entry **heap;
    int capacity;
    int size;
    int (*compare)(const struct timed_entry *, const struct timed_entry *);
};

void ties_configure(void);

/* Call before an entry is inserted. `initiator` is the number, from 1, of the initiator whose own
 * wake-up it is, or else 0. */
void ties_prepare(struct timed_queue *queue, const struct timed_entry *entry, size_t initiator);

#endif
