#include "preload/systemc/ties.h"

#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/systemc/heap_replay.h"
#include "preload/systemc/table.h"

#define AFTER_ALL_EVENTS (UINTPTR_MAX / 2)

size_t ties_woken;
bool ties_are_out_of_step;

bool ties_are_fixed;
static struct table ranks; /* by entry; the kernel reuses those, so this stays small */
static uintptr_t insertions;
/* Nobody can tell how many synchronisations the coupled run has, or in which order. */
static bool is_uncountable;
/* Some long quantum has not been replayed. */
static bool is_order_lost;

/* The initiators that have synchronised in this instant, while they keep in step. */
static struct {
    uint64_t time;
    uint64_t steps;
    bool was_lost; /* before this instant */
    size_t count;
    struct timed_entry *entries[REPLAY_MOST_ENTRIES];
} group;

void ties_configure(bool cuts_at_all_timers)
{
    is_uncountable = !cuts_at_all_timers;
    ties_are_fixed = preload_setting_is("SPECFORK_TIES", "fixed", "kernel");
    if (!ties_are_fixed && !preload_setting_is("SPECFORK_TIES", "kernel", "kernel"))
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
    struct timed_entry **const heap = queue->heap;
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
    struct timed_entry *carried = heap[highest];
    for (int slot = lowest; slot >= highest; slot /= 2) {
        struct timed_entry *const displaced = heap[slot];
        heap[slot] = carried;
        carried = displaced;
    }
}

static void note_sync(const struct timed_entry *entry, const struct initiator *initiator)
{
    static uint64_t latest_wake_up;
    static const struct initiator *latest;
    ties_are_out_of_step |=
        initiator != latest && latest_wake_up > *sc_kernel_now && latest_wake_up != entry->time;
    is_uncountable |= initiator->pace.varies && !initiator->pace.has_checks;
    latest_wake_up = entry->time;
    latest = initiator;
}

void ties_prepare(const struct timed_entry *entry, const struct initiator *initiator)
{
    struct timed_queue *const queue = sc_kernel_queue;
    if (!initiator || !initiator->is_ahead)
        group.count = 0;
    if (SF_UNLIKELY(ties_are_fixed) && !preload_is_plain)
        give_rank(queue, entry, initiator ? initiator->number : 0);
    else if (initiator && !is_uncountable)
        note_sync(entry, initiator);
    else if (initiator && !ties_are_out_of_step && queue->size > 2 &&
             entry->time < queue->heap[1]->time && !preload_is_plain)
        cancel_rotation(queue);
}

static bool has_outsider(uint64_t wake_up)
{
    for (const struct initiator *cpu = initiators; cpu; cpu = cpu->next) {
        if (cpu->synced_until > *sc_kernel_now && cpu->synced_until != wake_up)
            return true;
    }
    return false;
}

void ties_replay(struct timed_entry *entry, uint64_t steps)
{
    const bool was_lost = group.time == *sc_kernel_now ? group.was_lost : is_order_lost;
    group.was_lost = was_lost;
    is_order_lost = true;
    if (ties_are_fixed || is_uncountable || preload_is_plain)
        return;
    if (group.time != *sc_kernel_now || group.steps != steps ||
        group.count == REPLAY_MOST_ENTRIES ||
        (group.count > 0 && group.entries[0]->time != entry->time))
        group.count = 0;
    group.time = *sc_kernel_now;
    group.steps = steps;
    group.entries[group.count++] = entry;
    if (group.count != ties_woken || has_outsider(entry->time))
        return;
    is_order_lost = was_lost;
    if (steps > 1)
        heap_replay(sc_kernel_queue, group.entries, group.count, steps - 1);
}

/* Two CPUs alone wake in the order in which they went to sleep. Among more, the order is forgotten
 * in the run-up to a conflict, unless the two are tied in every step. */
bool ties_are_in_doubt(const struct initiator *one, const struct initiator *other)
{
    size_t cpus = 0;
    for (const struct initiator *cpu = initiators; cpu; cpu = cpu->next)
        cpus += initiator_is_cpu(cpu);
    return is_order_lost && !ties_are_fixed && cpus > 2 &&
           one->pace.typical == other->pace.typical && one->pace.latest == one->pace.typical &&
           other->pace.latest == other->pace.typical;
}
