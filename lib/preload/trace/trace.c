#include "preload/trace/trace.h"

#include "contract/private.h"
#include "preload/services/status.h"
#include "preload/trace/breakpoints.h"

static struct findings *findings;
static enum {
    BEFORE,
    TRACING,
    BEHIND
} phase;
static uint64_t latest_quantum;

void trace_note(struct design_entry *entry, uint64_t tick)
{
    if (!entry || phase != TRACING || tick >= findings->traced.until)
        return;
    entry->traced++;
    if (tick >= findings->focus && entry->traced_in_focus++ == 0)
        entry->first_in_focus = tick;
}

static bool note_call(struct call *call)
{
    if (!call->entry)
        call->entry = status_add_entry(findings, ENTRY_FUNCTION, call->symbol);
    struct design_entry *const entry = call->entry;
    if (!entry)
        return false;
    trace_note(entry, latest_quantum);
    entry->watched = call->hooked_as == HOOKED_FOR_EVENTS;
    entry->initiator = call->hooked_as == HOOKED_FOR_TIME;
    entry->objects = entry->traced == FINDINGS_OFTEN ? call->objects : 0;
    return entry->traced < FINDINGS_OFTEN;
}

static void on_quantum(uint64_t now)
{
    latest_quantum = now;
    if (phase == BEFORE && now >= findings->traced.from) {
        phase = TRACING;
        breakpoints_set(note_call);
    } else if (phase == TRACING && now >= findings->traced.until) {
        phase = BEHIND;
        breakpoints_clear();
    }
}

void trace_configure(void)
{
    findings = status_open();
    if (findings && findings->purpose == PURPOSE_TRACE) {
        specfork_private_observe(on_quantum);
        return;
    }
    status_close(findings);
    findings = NULL;
}
