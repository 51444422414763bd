#include "preload/systemc/actions.h"

#include "preload/patch/hook.h"
#include "preload/patch/lookup.h"
#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/systemc/dormancy.h"
#include "preload/systemc/firings.h"
#include "preload/systemc/interactions.h"
#include "preload/systemc/profile.h"
#include "preload/systemc/roles.h"
#include "preload/systemc/waits.h"

static void (*original_notify_now)(const void *);
static void (*original_notify_after)(const void *, const uint64_t *);

static bool are_events_polled;

static struct initiator *actor(void)
{
    return !dormancy_left && sc_kernel_owns_thread && !preload_is_plain ? initiator_running()
                                                                        : NULL;
}

/* An event that nothing waits for leads nowhere, unless a timer is set or cleared by it. A process
 * that would have begun to wait meanwhile is an event itself. */
static void note_event(const void *event, struct node *node, bool is_delayed)
{
    struct initiator *const initiator = actor();
    const bool is_watched = node && node->watched;
    if (!initiator || (node && node->denied && !is_watched))
        return;
    const bool sets_timer = is_delayed || sc_kernel_is_queued(event);
    if (is_watched || are_events_polled || sc_kernel_has_waiters(event) ||
        (sets_timer && (design_is_all_watched || (node && node->hits > 0))))
        interactions_note_action(initiator, node ? &node->cause : &initiator->actions);
}

/* It calls trigger(), but a static build may have inlined that call. */
static void on_notify_now(const void *event)
{
    struct node *const node = design_find(event);
    if (node && profile_is_taken)
        profile_note_notify(node);
    if (!node || !node->watched)
        note_event(event, node, false);
    firings_note(event);
    firings_under_way = event;
    original_notify_now(event);
    firings_under_way = NULL;
}

/* The delay may leave out the local time. The event would then fire early in every repeat, and
 * never look late. */
static void on_notify_after(const void *event, const uint64_t *delay)
{
    struct node *const node = sc_kernel_now && !dormancy_left ? design_find(event) : NULL;
    if (node && profile_is_taken)
        profile_note_notify(node);
    if (node)
        node->is_answer = initiator_running();
    note_event(event, node, *delay > 0);
    original_notify_after(event, delay);
}

/* The kernel cancels too: in a notification, for a time-out, and when an event ends. */
static bool on_cancel(struct hook *hook, struct registers *registers)
{
    (void)hook;
    const void *const event = (const void *)*hook_argument(registers, 1);
    struct node *const node = design_find(event);
    if (sc_kernel_now && sc_kernel_is_pending(event))
        note_event(event, node, false);
    if (node)
        node->due = SF_NEVER;
    return true;
}

static bool on_action(struct hook *hook, struct registers *registers)
{
    (void)hook;
    (void)registers;
    struct initiator *const initiator = actor();
    if (initiator)
        interactions_note_action(initiator, &initiator->actions);
    return true;
}

/* From now on, an event can be seen without a wait for it. */
static bool on_triggered(struct hook *hook, struct registers *registers)
{
    if (!are_events_polled)
        (void)on_action(hook, registers);
    return are_events_polled = true;
}

static bool on_sleep(struct hook *hook, struct registers *registers)
{
    (void)hook;
    (void)registers;
    waits_note_sleep();
    return true;
}

static bool on_timeout(struct hook *hook, struct registers *registers)
{
    (void)hook;
    waits_note_timeout((uint64_t *)*hook_argument(registers, 1));
    return true;
}

/* A waveform samples its variables only between instants, so one that has changed was seen late. */
static bool on_trace(struct hook *hook, struct registers *registers)
{
    (void)hook;
    (void)registers;
    if (sc_kernel_now && *sc_kernel_now != firings_denied_at)
        interactions_note_activity(0, NULL);
    return true;
}

static void hook_all(enum role role, bool (*handle)(struct hook *, struct registers *))
{
    for (size_t i = 0; i < roles[role].count; i++) {
        struct hook *const hook = preload_allocate(sizeof *hook);
        hook->handle = handle;
        const char *const fault = hook_install(hook, &roles[role].items[i]);
        if (!fault)
            continue;
        char name[FINDINGS_NAME_SIZE];
        (void)lookup_name_at(roles[role].items[i].address, name, sizeof name);
        status_fail("cannot patch SystemC's %s safely: %s", name, fault);
    }
}

void actions_attach(void)
{
    static struct hook cancel = {.handle = on_cancel};
    static struct hook triggered = {.handle = on_triggered};
    SC_REPLACE(SC_EVENT_NOTIFY_NOW, on_notify_now, original_notify_now);
    SC_REPLACE(SC_EVENT_NOTIFY_AFTER, on_notify_after, original_notify_after);
    /* So small that its callers in a static build rely on the registers it leaves alone. */
    sc_kernel_check_patch(SC_EVENT_CANCEL,
                          hook_install(&cancel, sc_kernel_symbol(SC_EVENT_CANCEL)));
    if (preload_is_plain)
        return;
    hook_all(ROLE_SLEEP, on_sleep);
    hook_all(ROLE_TIMEOUT, on_timeout);
    hook_all(ROLE_ACTION, on_action);
    if (!design_is_all_watched)
        return;
    hook_all(ROLE_TRACE, on_trace);
    if (sc_kernel_has(SC_EVENT_TRIGGERED))
        sc_kernel_check_patch(SC_EVENT_TRIGGERED,
                              hook_install(&triggered, sc_kernel_symbol(SC_EVENT_TRIGGERED)));
}
