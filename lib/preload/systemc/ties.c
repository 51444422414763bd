#include "preload/systemc/ties.h"

#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/systemc/table.h"

#define AFTER_ALL_EVENTS (UINTPTR_MAX / 2)

static bool is_fixed;
static struct table ranks; /* by entry; the kernel reuses those, so this stays small */
static uintptr_t insertions;

void ties_configure(void)
{
    is_fixed = preload_setting_is("SPECFORK_TIES", "fixed", "kernel");
    if (!is_fixed && !preload_setting_is("SPECFORK_TIES", "kernel", "kernel"))
        status_fail("SPECFORK_TIES has an unknown value; use kernel or fixed");
}

/* Positive if `one` comes first. */
static int compare_with_rank(const struct timed_entry *one, const struct timed_entry *other)
{
    if (one->time != other->time)
        return one->time < other->time ? 1 : -1;
    const uintptr_t rank = (uintptr_t)table_get(&ranks, (uintptr_t)one);
    const uintptr_t other_rank = (uintptr_t)table_get(&ranks, (uintptr_t)other);
    return (rank < other_rank) - (rank > other_rank);
}

static void give_rank(struct timed_queue *queue, const struct timed_entry *entry, size_t initiator)
{
    const uintptr_t rank = initiator ? AFTER_ALL_EVENTS + initiator : ++insertions;
    table_put(&ranks, (uintptr_t)entry, (void *)rank);
    queue->compare = compare_with_rank;
}

/* An entry that goes in and comes straight out again moves the slots above its own down and back
 * up. If the lowest of these are tied, they come back rotated by one, in every quantum anew.
 * Rotating them the other way first cancels that, and leaves every order that settles as it is. */
static void cancel_rotation(const struct timed_queue *queue)
{
    const struct timed_entry **const heap = queue->heap;
    const int lowest = (queue->size + 1) / 2;
    int highest = lowest;
    while (highest > 1 && heap[highest / 2]->time == heap[lowest]->time)
        highest /= 2;
    if (highest == lowest)
        return;
    for (int slot = highest; slot > 1; slot /= 2) {
        if (slot % 2 == 1 && heap[slot - 1]->time == heap[slot / 2]->time)
            return; /* the way back up turns off to the left here, which settles the tie */
    }
    const struct timed_entry *carried = heap[highest];
    for (int slot = lowest; slot >= highest; slot /= 2) {
        const struct timed_entry *const displaced = heap[slot];
        heap[slot] = carried;
        carried = displaced;
    }
}

void ties_prepare(struct timed_queue *queue, const struct timed_entry *entry, size_t initiator)
{
    if (preload_is_plain)
        return;
    if (is_fixed)
        give_rank(queue, entry, initiator);
    else if (initiator && queue->size > 2 && entry->time < queue->heap[1]->time)
        cancel_rotation(queue);
}
