#include "preload/systemc/queue.h"

#include "preload/systemc/kernel.h"
#include "preload/systemc/quanta.h"
#include "private.h"

/* A cut costs some microseconds and a rollback some milliseconds, so an event is worth cutting at
 * if one in this many of its firings matters. */
#define FIRINGS_PER_HIT 128
/* Old counts fade, so that a change in the design's behaviour is followed. */
#define MEMORY 4096
#define MAX_SUSPECTS 64
#define HITS_PER_ECHO 8
#define LONGEST_ECHO_QUANTA 2
#define DOUBTS 16
#define MAX_ORIGINS 8

static const void *suspects[MAX_SUSPECTS];
static size_t suspect_count;
static uint64_t suspect_time;

/* The latest hits. */
static struct {
    const void *event;
    uint64_t time;
    bool answered;
} origins[MAX_ORIGINS];
static size_t origin_count;

bool queue_cuts;

bool queue_may_matter(struct node *node)
{
    return node->hits > 0 || ++node->doubts <= DOUBTS;
}

static bool is_relevant(const struct node *node)
{
    if (node->denied || node->is_initiator_timeout)
        return false;
    return node->firings < (node->hits + node->presumed_relevant) * FIRINGS_PER_HIT;
}

void queue_note_scheduled(const struct node *node)
{
    if (queue_cuts && node->due != SF_NEVER && is_relevant(node) && preload_is_started)
        specfork_private_expect(node->due, node->due);
}

void queue_note_fired(const void *event, struct node *node)
{
    if (node->is_initiator_timeout)
        return;
    if (suspect_time != *sc_kernel_now)
        suspect_count = 0;
    suspect_time = *sc_kernel_now;
    if (suspect_count < MAX_SUSPECTS)
        suspects[suspect_count++] = event;
    if (++node->firings == MEMORY) {
        node->firings /= 2;
        node->hits /= 2;
        node->echoes /= 2;
    }
}

void queue_note_answer(void)
{
    for (size_t i = 0; i < MAX_ORIGINS; i++) {
        const uint64_t length = *sc_kernel_now - origins[i].time;
        struct node *const node = origins[i].event ? design_find(origins[i].event) : NULL;
        const bool is_superseded = origins[i].answered && i != (origin_count - 1) % MAX_ORIGINS;
        if (!node || is_superseded || length > LONGEST_ECHO_QUANTA * quanta_global())
            continue;
        node->echoes += !origins[i].answered;
        node->echo_length = sf_max(node->echo_length, length);
        node->last_echo_length = length;
        origins[i].answered = true;
    }
}

static void note_hit(const void *event, struct node *node)
{
    const uint64_t now = *sc_kernel_now;
    const bool was_relevant = is_relevant(node);
    node->hits++;
    if (!was_relevant)
        queue_note_scheduled(node); /* its process may have queued it again already */
    if (node->is_answer)
        return;
    node->echo_length -= (node->echo_length - node->last_echo_length) / 16;
    origins[origin_count++ % MAX_ORIGINS] = (__typeof__(origins[0])){event, now, false};
    if (queue_cuts && node->echoes * HITS_PER_ECHO >= node->hits)
        specfork_private_expect(now, sf_add(now, node->echo_length));
}

void queue_note_watched(void)
{
    if (suspect_time != *sc_kernel_now)
        queue_note_answer();
    for (size_t i = 0; suspect_time == *sc_kernel_now && i < suspect_count; i++) {
        struct node *const node = design_find(suspects[i]);
        if (node)
            note_hit(suspects[i], node);
    }
    suspect_count = 0;
}
