#include "preload/systemc/queue_forecast.h"

#include "contract/private.h"
#include "preload/services/memory.h"
#include "preload/services/start.h"
#include "preload/systemc/initiators.h"
#include "preload/systemc/kernel.h"

/* A cut costs some microseconds and a rollback some milliseconds, so an event is worth cutting at
 * if one in this many of its firings matters. */
#define FIRINGS_PER_HIT 128
/* Old counts fade, so that a change in the design's behaviour is followed. */
#define MEMORY 4096
#define MAX_SUSPECTS 256
#define MAX_STEPS 8
#define MAX_ORIGINS 8
#define GAP_MEMORY 32
#define GAPS_PER_ROLLBACK 4
#define CHEAPEST_PART 16

/* The latest timed events that fired: a ring. */
static struct suspect {
    const void *event; /* NULL once it has been blamed */
    uint64_t time;
    uint64_t queued_at;
} suspects[MAX_SUSPECTS];
static size_t suspect_count;
static uint64_t cut_fired_at = SF_NEVER;

/* The latest hits. */
static struct origin {
    const void *event;
    uint64_t time;
    bool answered;
} origins[MAX_ORIGINS];
static size_t origin_count;

static uint64_t answered_at;
static uint64_t usual_gap; /* between answers that need a window each */

bool queue_cuts;

static bool is_relevant(const struct node *node)
{
    if (node->denied || node->is_sync)
        return false;
    return node->firings < (node->hits + node->presumed_relevant) * FIRINGS_PER_HIT;
}

static void cut_at(struct node *node)
{
    node->was_cut = queue_cuts && node->due != SF_NEVER && is_relevant(node) && preload_is_started;
    if (node->was_cut)
        specfork_private_expect(node->due, node->due);
}

void queue_note_scheduled(struct node *node)
{
    node->queued_at = *sc_kernel_now;
    if (!design_is_all_watched)
        cut_at(node);
}

/* The node of a hit that the current instant may be the answer to, or NULL. */
static struct node *awaiting_answer(size_t slot)
{
    const struct origin *const origin = &origins[slot];
    const bool is_superseded = origin->answered && slot != (origin_count - 1) % MAX_ORIGINS;
    if (!origin->event || is_superseded ||
        *sc_kernel_now - origin->time > sf_mul(initiator_latest->quantum, SF_LONGEST_ANSWER_QUANTA))
        return NULL;
    return design_find(origin->event);
}

static bool expects_answer(size_t slot)
{
    const struct node *const node = awaiting_answer(slot);
    return node && node->answers &&
           sf_answers_expect(node->answers, *sc_kernel_now - origins[slot].time);
}

/* An answer that one hit explains says nothing about the others. */
bool queue_note_answer(void)
{
    const uint64_t gap = *sc_kernel_now - answered_at;
    if (gap > initiators_margin)
        usual_gap += usual_gap ? gap / GAP_MEMORY - usual_gap / GAP_MEMORY : gap;
    answered_at = *sc_kernel_now;
    bool is_explained = false;
    for (size_t i = 0; i < MAX_ORIGINS && !is_explained; i++)
        is_explained = expects_answer(i);
    for (size_t i = 0; i < MAX_ORIGINS; i++) {
        struct node *const node = awaiting_answer(i);
        if (!node || (is_explained && !expects_answer(i)))
            continue;
        if (!node->answers)
            node->answers = preload_allocate(sizeof *node->answers);
        sf_answers_observe(node->answers, *sc_kernel_now - origins[i].time);
        origins[i].answered = true;
    }
    return is_explained && queue_cuts;
}

static void count_hit(struct node *node)
{
    const bool was_relevant = is_relevant(node);
    node->hits++;
    node->blamed_at = *sc_kernel_now;
    if (!was_relevant)
        cut_at(node); /* its process may have queued it again already */
}

/* Most of a rollback is the work since the last checkpoint, and that is less where they are many.
 */
static uint64_t rollback_price(void)
{
    const uint64_t price = specfork_private_rollback_price();
    return sf_min(price, sf_max(price / CHEAPEST_PART, usual_gap / GAPS_PER_ROLLBACK));
}

static void await_answers(const void *event, const struct node *node)
{
    const uint64_t now = *sc_kernel_now;
    for (size_t i = 0; i < MAX_ORIGINS; i++)
        origins[i].answered |= origins[i].event == event;
    origins[origin_count++ % MAX_ORIGINS] = (struct origin){event, now, false};
    if (!node->answers)
        return;
    sf_answers_begin_round(node->answers, initiator_latest->quantum, rollback_price());
    for (size_t i = 0; queue_cuts && i < node->answers->window_count; i++) {
        const struct sf_span delays = node->answers->windows[i];
        specfork_private_expect(sf_add(now, delays.from), sf_add(now, delays.until - 1));
    }
}

/* If all is watched, any timer may be an interrupt's. Short delays only pass one on. */
void queue_note_fired(const void *event, struct node *node)
{
    const uint64_t now = *sc_kernel_now;
    if (design_is_all_watched) {
        if (preload_is_started && now - node->queued_at >= initiator_latest->quantum / 4)
            await_answers(event, node);
        return;
    }
    suspects[suspect_count++ % MAX_SUSPECTS] = (struct suspect){event, now, node->queued_at};
    cut_fired_at = node->was_cut ? now : cut_fired_at;
    if (++node->firings == MEMORY) {
        node->firings /= 2;
        node->hits /= 2;
    }
}

/* Instants whose timed events are to blame. */
struct trail {
    uint64_t times[MAX_STEPS];
    size_t count;
    uint64_t earliest;
};

static bool is_on(const struct trail *trail, uint64_t time)
{
    for (size_t i = 0; i < trail->count; i++) {
        if (trail->times[i] == time)
            return true;
    }
    return false;
}

/* An event that was queued less than a quantum ahead, as by an interrupt controller, comes too late
 * for a cut. So what fired when it was queued is to blame as well. */
static void blame(struct suspect *suspect, struct trail *trail)
{
    const void *const event = suspect->event;
    struct node *const node = event ? design_find(event) : NULL;
    suspect->event = NULL;
    if (!node || (node->hits > 0 && node->blamed_at == *sc_kernel_now))
        return;
    count_hit(node);
    if (node->is_answer)
        return;
    if (suspect->time == *sc_kernel_now)
        await_answers(event, node);
    if (suspect->time - suspect->queued_at <
            initiator_latest->quantum + initiator_latest->quantum / 8 &&
        trail->count < MAX_STEPS && !is_on(trail, suspect->queued_at)) {
        trail->times[trail->count++] = suspect->queued_at;
        trail->earliest = sf_min(trail->earliest, suspect->queued_at);
    }
}

bool queue_note_watched(void)
{
    const uint64_t now = *sc_kernel_now;
    const bool is_expected = suspects[(suspect_count - 1) % MAX_SUSPECTS].time == now
                                 ? cut_fired_at == now
                                 : queue_note_answer();
    struct trail trail = {{now}, 1, now};
    for (size_t age = 1; age <= sf_min(suspect_count, MAX_SUSPECTS); age++) {
        struct suspect *const suspect = &suspects[(suspect_count - age) % MAX_SUSPECTS];
        if (suspect->time < trail.earliest)
            break;
        if (is_on(&trail, suspect->time))
            blame(suspect, &trail);
    }
    return is_expected;
}
