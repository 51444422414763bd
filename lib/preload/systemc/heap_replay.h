/* Does to the kernel's heap what the synchronisations of a coupled run would have done. Pure logic.
 */
#ifndef SF_SYSTEMC_HEAP_REPLAY_H
#define SF_SYSTEMC_HEAP_REPLAY_H

#include "preload/systemc/kernel.h"
#include <stddef.h>

#define REPLAY_MOST_ENTRIES 64

/* `entries` are the latest that were inserted, in that order, all for one time. Makes the heap what
 * it would be if they had first gone in `rounds` times as its earliest, each time in the order in
 * which they last came out. */
void heap_replay(struct timed_queue *queue, struct timed_entry **entries, size_t count,
                 uint64_t rounds);

#endif
