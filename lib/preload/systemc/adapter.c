#include "preload/systemc/adapter.h"

#include "base/compiler.h"
#include "contract/private.h"
#include "preload/functions/functions.h"
#include "preload/patch/hook.h"
#include "preload/services/settings.h"
#include "preload/services/start.h"
#include "preload/services/status.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/design.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/profile.h"
#include "preload/systemc/quanta.h"
#include "preload/systemc/queue_forecast.h"
#include "preload/systemc/sleep.h"
#include "preload/systemc/ties.h"

#include <specfork.h>
#include <stdio.h>

static void (*original_trigger)(const void *);
static void (*original_notify_now)(const void *);
static void (*original_notify_after)(const void *, const uint64_t *);
static void (*original_queue_insert)(struct timed_queue *, const struct timed_entry *);
static void (*original_start_simulation)(void *);

static struct text_list watches;
static struct findings *census;
static bool is_attached;
static bool are_watches_checked;
static bool is_profiling;
static const void *notified_now; /* whose immediate notification is under way */

/* Not at the start, since a process may make its events when it first runs. */
void systemc_check_watches(void)
{
    if (sc_kernel_now && !are_watches_checked)
        design_check_watches();
    are_watches_checked = true;
}

static void report(uint64_t when)
{
    if (!preload_is_started)
        return; /* no quantum has been granted that it could be late for */
    quanta_note_event();
    queue_note_watched();
    specfork_event(when);
}

static void report_now(void)
{
    const bool may_follow_initiator = quanta_began_now() && !quanta_running_until();
    report(may_follow_initiator ? SPECFORK_WHEN_UNKNOWN : quanta_time_of_action());
}

static void report_function_call(uint64_t when)
{
    if (when != SPECFORK_WHEN_UNKNOWN)
        report(when);
    else if (sc_kernel_now)
        report_now();
}

static void note_firing(const void *event, struct node *node)
{
    const bool is_timed = node->due == *sc_kernel_now;
    node->due = SF_NEVER;
    if (node->entry) {
        node->entry->fired++;
        node->entry->in_quantum += quanta_is_inside();
        node->entry->timed += is_timed;
    }
    if (is_timed)
        queue_note_fired(event, node);
    if (node->watched)
        report_now();
}

static inline void observe(const void *event)
{
    if (!sc_kernel_now)
        return;
    struct node *const node = design_find(event);
    if (SF_UNLIKELY(is_profiling))
        profile_note_trigger(event, node);
    if (node && (census || !node->is_initiator_timeout))
        note_firing(event, node);
}

static void on_trigger(const void *event)
{
    if (SF_UNLIKELY(!are_watches_checked) && sc_kernel_now && *sc_kernel_now > 0)
        systemc_check_watches();
    if (event != notified_now)
        observe(event);
    original_trigger(event);
}

/* It calls trigger(), but a static build may have inlined that call. */
static void on_notify_now(const void *event)
{
    const struct node *const node = design_find(event);
    if (node && is_profiling)
        profile_note_notify(node);
    observe(event);
    notified_now = event;
    original_notify_now(event);
    notified_now = NULL;
}

/* A process that is ahead of the kernel may give a delay that leaves out its local time. The event
 * would then fire early in every repeat, and never look late. */
static void on_notify_after(const void *event, const uint64_t *delay)
{
    struct node *const node = sc_kernel_now ? design_find(event) : NULL;
    if (node && is_profiling)
        profile_note_notify(node);
    if (node)
        node->is_answer = quanta_is_initiator(sc_kernel_current_process());
    if (node && node->is_answer && !preload_is_plain &&
        (node->watched || (*delay && queue_may_matter(node)))) {
        queue_note_answer();
        specfork_private_mark(quanta_time_of_action());
    }
    original_notify_after(event, delay);
}

/* A process that is ahead may cancel an event that, by its local time, has fired already. */
static bool on_cancel(struct hook *hook, struct registers *registers)
{
    (void)hook;
    struct node *const node = design_find((const void *)*hook_argument(registers, 1));
    if (node && !preload_is_plain && node->due < quanta_running_until() &&
        (node->watched || queue_may_matter(node)))
        specfork_private_mark(node->due);
    if (node)
        node->due = SF_NEVER;
    return true;
}

static void note_scheduled(struct timed_queue *queue, const struct timed_entry *entry)
{
    struct node *node = design_find(entry->event);
    const size_t initiator =
        quanta_note_queued(entry->event, entry->time, !node || node->is_timeout);
    ties_prepare(queue, entry, initiator);
    if (initiator && !census) {
        /* A pulse within one quantum leaves the value as it was, and so fires no event. */
        if (design_has_unsettled_signal() && !preload_is_plain && quanta_running_until())
            specfork_private_mark(SPECFORK_WHEN_UNKNOWN);
        return;
    }
    if (!node && (queue_cuts || is_profiling))
        node = design_add_timeout(entry->event, sc_kernel_current_process());
    if (!node || (node->is_initiator_timeout && !census))
        return;
    if (node->is_timeout && quanta_is_initiator(sc_kernel_current_process()))
        node->is_initiator_timeout = true;
    if (node->entry)
        node->entry->initiator = node->is_initiator_timeout;
    node->due = entry->time;
    if (is_profiling && node->is_timeout)
        profile_note_notify(node);
    queue_note_scheduled(node);
}

static void on_queue_insert(struct timed_queue *queue, const struct timed_entry *entry)
{
    if (sc_kernel_now && sc_kernel_is_timed_queue(queue))
        note_scheduled(queue, entry);
    original_queue_insert(queue, entry);
}

static void on_start_simulation(void *ports)
{
    sc_kernel_begin();
    functions_require_all();
    if (!census && watches.count == 0 && !functions_raise_events())
        status_fail("nothing was named to watch, so nothing would be made exact; add --watch GLOB "
                    "('specfork list' shows the names) or --event FUNCTION");
    design_resolve();
    if (!census && !sc_kernel_has(SC_COMPUTE_LOCAL_QUANTUM))
        status_fail("the program never asks for a quantum: it has no tlm_global_quantum, so it is "
                    "not temporally decoupled in the TLM-2.0 way; name its functions with --step, "
                    "--slice or --quantum");
    original_start_simulation(ports);
}

void systemc_configure(void)
{
    watches = preload_read_list("SPECFORK_WATCH", ";,\n");
    if (watches.count > 0 && functions_drive_time())
        status_fail("--watch is for SystemC's own quanta and does not go with --step, --slice or "
                    "--quantum; use --event with those");
    const bool is_auto = preload_setting_is("SPECFORK_MODE", "auto", "auto") &&
                         preload_setting_is("SPECFORK_FORECAST", "auto", "auto");
    queue_cuts = is_auto || preload_setting_is("SPECFORK_FORECAST", "queue", "");
}

bool systemc_has_watches(void)
{
    return watches.count > 0;
}

bool systemc_attach(void)
{
    static struct hook cancel = {.handle = on_cancel};
    if (is_attached || !sc_kernel_find())
        return is_attached;
    is_attached = true;
    census = status_open();
    if (census)
        census->is_systemc = true;
    if (census && census->purpose == PURPOSE_RUN) {
        status_close(census);
        census = NULL;
    }
    is_profiling = census && census->purpose != PURPOSE_LIST;
    ties_configure();
    denylist_load();
    queue_cuts |= denylist_is_given();
    profile_attach(census);
    design_attach(watches, census);
    quanta_attach();
    sleep_attach();
    functions_report_event = report_function_call;

    SC_REPLACE(SC_EVENT_TRIGGER, on_trigger, original_trigger);
    SC_REPLACE(SC_EVENT_NOTIFY_NOW, on_notify_now, original_notify_now);
    SC_REPLACE(SC_EVENT_NOTIFY_AFTER, on_notify_after, original_notify_after);
    SC_REPLACE(SC_QUEUE_INSERT, on_queue_insert, original_queue_insert);
    SC_REPLACE(SC_START_SIMULATION, on_start_simulation, original_start_simulation);
    /* So small that its callers in a static build rely on the registers it leaves alone. */
    sc_kernel_check_patch(SC_EVENT_CANCEL,
                          hook_install(&cancel, sc_kernel_symbol(SC_EVENT_CANCEL)));
    return true;
}

uint32_t systemc_explain(char *text, size_t size)
{
    const char *reason = "no SystemC was found in it; if it is stripped and holds SystemC itself, "
                         "supply its debug file, and if it is not SystemC, name its functions with "
                         "--step, --slice or --quantum";
    if (sc_kernel_now)
        reason = "no process used a tlm_quantumkeeper or a global quantum above 0; set its global "
                 "quantum, or name its functions with --step, --slice or --quantum";
    else if (is_attached)
        reason = "it ended before sc_start(); check its arguments";
    (void)snprintf(text, size, "the program never asked for a quantum: %s", reason);
    return 1U + is_attached + (sc_kernel_now != NULL);
}
