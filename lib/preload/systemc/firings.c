#include "preload/systemc/firings.h"

#include "contract/private.h"
#include "preload/services/start.h"
#include "preload/systemc/agenda.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/profile.h"
#include "preload/systemc/queue_forecast.h"
#include "preload/systemc/ties.h"
#include "preload/systemc/waits.h"
#include "preload/systemc/watches.h"

const void *firings_under_way;
uint64_t firings_denied_at = SF_NEVER;

static void (*original_trigger)(const void *);
static void (*original_queue_insert)(struct timed_queue *, struct timed_entry *);

static bool are_watches_checked;
static uint64_t instant;

/* Not at the start, since a process may make its events when it first runs. */
void firings_check_watches(void)
{
    if (sc_kernel_now && !are_watches_checked)
        watches_check();
    are_watches_checked = true;
}

static inline void begin_instant(void)
{
    if (SF_UNLIKELY(instant == interactions_long_began) && !preload_is_plain)
        waits_check_for_leavers();
    if (SF_UNLIKELY(!are_watches_checked))
        firings_check_watches();
    instant = *sc_kernel_now;
    ties_woken = 0;
}

/* Whatever is not timed follows from something that has been reported, but for what no hook sees.
 */
static void judge_among_all(const void *event, struct node *node, bool is_timed)
{
    if (node && node->denied)
        firings_denied_at = instant;
    else if (is_timed)
        interactions_note_activity(SF_EVENT_QUEUED, &node->cause);
    else if (instant != firings_denied_at && !sc_kernel_current_process() &&
             sc_kernel_has_waiters(event))
        interactions_note_activity(0, NULL);
}

static void judge_by_watches(const void *event, struct node *node, bool is_timed)
{
    if (((node && node->watched) || design_wakes_watched(event)) && preload_is_started)
        interactions_note_activity(queue_note_watched() ? SF_EVENT_FORESEEN : 0,
                                   node ? &node->cause : NULL);
    else
        interactions_let_pass += is_timed && instant < interactions_long_reach;
}

__attribute__((noinline)) static void note(const void *event)
{
    if (instant != *sc_kernel_now)
        begin_instant();
    struct node *const node = design_find(event);
    const bool is_timed = node && node->due == instant;
    if (SF_UNLIKELY(profile_is_taken))
        profile_note_trigger(event, node, is_timed);
    if (node)
        node->due = SF_NEVER;
    if (node && node->is_sync) {
        ties_woken += is_timed;
        return;
    }
    if (is_timed && !(design_is_all_watched && node->denied))
        queue_note_fired(event, node);
    if (design_is_all_watched)
        judge_among_all(event, node, is_timed);
    else if (!node || !node->is_initiator_timeout)
        judge_by_watches(event, node, is_timed);
}

void firings_note(const void *event)
{
    if (!dormancy_left && sc_kernel_now)
        note(event);
}

static void on_trigger(const void *event)
{
    if (!dormancy_left && event != firings_under_way && sc_kernel_now)
        note(event);
    original_trigger(event);
}

static struct node *node_for(const void *event)
{
    struct node *const node = design_find(event);
    return node ? node : design_add_timeout(event, sc_kernel_current_process());
}

static void note_sync(struct initiator *initiator, const struct timed_entry *entry)
{
    if (SF_UNLIKELY(!initiator->wake_up)) {
        initiator->wake_up = node_for(entry->event);
        initiator->wake_up->is_initiator_timeout = true;
        if (initiator->wake_up->entry)
            initiator->wake_up->entry->initiator = true;
    }
    initiator->wake_up->is_sync = true;
    initiator->wake_up->due = initiator->synced_until = entry->time;
    if (SF_UNLIKELY(profile_is_taken))
        profile_note_notify(initiator->wake_up);
}

static void note_scheduled(const struct timed_entry *entry)
{
    struct node *const node = node_for(entry->event);
    node->is_sync = false;
    node->due = entry->time;
    if (profile_is_taken && node->is_timeout)
        profile_note_notify(node);
    if (!node->denied)
        agenda_note_queued(entry->time);
    queue_note_scheduled(node);
}

__attribute__((noinline)) static void insert_watchfully(struct timed_queue *queue,
                                                        struct timed_entry *entry)
{
    if (SF_UNLIKELY(!sc_kernel_queue))
        sc_kernel_note_queue(queue);
    struct initiator *const initiator = waits_syncing;
    waits_syncing = NULL;
    if (queue == sc_kernel_queue) {
        ties_prepare(entry, initiator);
        if (initiator)
            note_sync(initiator, entry);
        else
            note_scheduled(entry);
    }
    original_queue_insert(queue, entry);
    if (initiator && initiator->is_ahead)
        ties_replay(entry, waits_steps);
}

static void on_queue_insert(struct timed_queue *queue, struct timed_entry *entry)
{
    (dormancy_left ? original_queue_insert : insert_watchfully)(queue, entry);
}

void firings_attach(void)
{
    SC_REPLACE(SC_EVENT_TRIGGER, on_trigger, original_trigger);
    SC_REPLACE(SC_QUEUE_INSERT, on_queue_insert, original_queue_insert);
}
