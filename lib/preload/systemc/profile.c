#include "preload/systemc/profile.h"

#include "preload/systemc/interactions.h"
#include "preload/systemc/kernel.h"
#include "preload/trace/trace.h"

#define MAX_RECENT 64
#define WORDS_TO_WRITER 20

bool profile_is_taken;

static struct findings *findings;
static struct table edges;

/* The processes woken in this instant. One of them wrote a signal that changes in it. */
static const void *recent[MAX_RECENT];
static size_t recent_count;
static uint64_t recent_time;

void profile_attach(struct findings *census)
{
    findings = census;
    profile_is_taken = census;
}

static void count_edge(const struct design_entry *from, const struct design_entry *to)
{
    if (!from || !to)
        return;
    const uint32_t source = (uint32_t)(from - findings->entries);
    const uint32_t target = (uint32_t)(to - findings->entries);
    const uintptr_t key = (uintptr_t)source * FINDINGS_MAX_ENTRIES + target;
    struct design_edge *edge = table_get(&edges, key);
    if (!edge && findings->edge_count == FINDINGS_MAX_EDGES) {
        findings->truncated = true;
        return;
    }
    if (!edge) {
        edge = &findings->edges[findings->edge_count++];
        *edge = (struct design_edge){source, target, 0};
        table_put(&edges, key, edge);
    }
    edge->count++;
}

void profile_note_notify(const struct node *node)
{
    const void *const process = sc_kernel_current_process();
    struct design_entry *const entry = process ? design_process_entry(process) : NULL;
    if (entry && node->is_initiator_timeout)
        entry->initiator = true;
    count_edge(entry, node->entry);
}

/* A write is inline and cannot be hooked, but a signal remembers its writer, to check the writer
 * policy. That member follows the signal's base classes, whose size depends on the version. */
static bool remembers(const void *const *signal, const void *process)
{
    for (size_t i = 0; i < WORDS_TO_WRITER; i++) {
        if (signal[i] == process)
            return true;
    }
    return false;
}

static void count_writers(const struct node *node)
{
    for (size_t i = recent_count; i-- > 0;) {
        if (recent_count == 1 || remembers(node->signal, recent[i])) {
            count_edge(design_process_entry(recent[i]), node->entry);
            return;
        }
    }
    for (size_t i = 0; i < recent_count; i++)
        count_edge(design_process_entry(recent[i]), node->entry);
}

static void count_firing(struct design_entry *entry, bool is_timed)
{
    trace_note(entry, *sc_kernel_now);
    if (!entry)
        return;
    entry->fired++;
    entry->in_quantum += *sc_kernel_now < interactions_long_reach;
    entry->timed += is_timed;
}

void profile_note_trigger(const void *event, const struct node *node, bool is_timed)
{
    if (recent_time != *sc_kernel_now)
        recent_count = 0;
    recent_time = *sc_kernel_now;
    if (node && node->signal)
        count_writers(node);
    if (node)
        count_firing(node->entry, is_timed);

    const struct sc_vector *const lists = sc_kernel_waiters(event);
    for (size_t i = 0; i < SC_WAITER_LISTS; i++) {
        for (const void *const *waiter = lists[i].begin; waiter < lists[i].end; waiter++) {
            if (recent_count < MAX_RECENT)
                recent[recent_count++] = *waiter;
            struct design_entry *const woken = design_process_entry(*waiter);
            if (findings->purpose != PURPOSE_PROFILE) /* in the graph, its edges count that */
                count_firing(woken, false);
            if (node)
                count_edge(node->entry, woken);
        }
    }
}
