#include "preload/systemc/agenda.h"

#include "contract/private.h"
#include "preload/systemc/design.h"
#include "preload/systemc/initiators.h"
#include "preload/systemc/ties.h"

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

static uint64_t extra_lead(void)
{
    uint64_t step = 0;
    for (const struct initiator *cpu = initiators; cpu && ties_are_out_of_step; cpu = cpu->next)
        step = sf_max(step, initiator_is_cpu(cpu) ? cpu->pace.typical : 0);
    return sf_min(sf_mul(step, TIES_STEPS_TO_FORGET), initiator_latest->quantum);
}

void agenda_expect_next(void)
{
    if (!design_is_all_watched) {
        agenda_next = SF_NEVER;
    } else if (sc_kernel_queue) {
        const uint64_t next = find_earliest(sc_kernel_queue, 1, end);
        const uint64_t horizon = sf_mul(initiator_latest->quantum, QUANTA_AHEAD);
        const bool is_near = next - *sc_kernel_now < horizon;
        agenda_next = is_near ? next : sf_add(*sc_kernel_now, horizon / 2);
        if (is_near)
            specfork_private_expect(sf_sub(next, extra_lead()), next);
    }
}
