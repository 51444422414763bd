#include "preload/systemc/agenda.h"

#include "contract/private.h"
#include "preload/systemc/initiators.h"
#include "preload/systemc/queue_forecast.h"

/* What lies further is often cancelled, or overtaken by something earlier. */
#define QUANTA_AHEAD 8

uint64_t agenda_next;
static uint64_t end = SF_NEVER;

void agenda_note_end(uint64_t time)
{
    end = time;
    agenda_next = 0;
}

/* A cancelled entry wakes nothing, but its removal stirs the order of the others. */
static bool matters(const struct timed_entry *entry)
{
    const struct node *const node = entry->event ? design_find(entry->event) : NULL;
    return !node || !(node->is_sync || node->denied);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the heap */
static uint64_t find_earliest(const struct timed_queue *queue, int slot, uint64_t earliest)
{
    if (slot > queue->size || queue->heap[slot]->time >= earliest)
        return earliest;
    if (matters(queue->heap[slot]))
        return queue->heap[slot]->time;
    return find_earliest(queue, 2 * slot + 1, find_earliest(queue, 2 * slot, earliest));
}

void agenda_expect_next(void)
{
    if (!design_is_all_watched || !queue_cuts) {
        agenda_next = SF_NEVER;
    } else if (sc_kernel_queue) {
        const uint64_t next = find_earliest(sc_kernel_queue, 1, end);
        const uint64_t horizon = sf_mul(initiator_latest->quantum, QUANTA_AHEAD);
        const bool is_near = next - *sc_kernel_now < horizon;
        agenda_next = is_near ? next : sf_add(*sc_kernel_now, horizon / 2);
        if (is_near)
            specfork_private_expect(next, next);
    }
}
