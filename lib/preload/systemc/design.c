#include "preload/systemc/design.h"

#include "preload/services/memory.h"
#include "preload/services/settings.h"
#include "preload/services/status.h"
#include "preload/systemc/classes.h"
#include "preload/systemc/denylist.h"
#include "preload/systemc/initiators.h"
#include "preload/systemc/items.h"
#include "preload/systemc/kernel.h"
#include "preload/systemc/watches.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_PORT_DEPTH 64
#define WORDS_TO_SIGNAL_EVENTS 32

static void (*original_insert_object)(void *, sc_name, const void *);
static void (*original_insert_event)(void *, sc_name, const void *);
static void (*original_make_kernel_event)(void *, const char *);
static void (*original_destroy_event)(void *);

struct table design_nodes;
bool design_is_all_watched;
static struct table channels; /* items, by the address of the whole object */
static struct table kernel_events;
static bool watches_processes;
static struct findings *census;

static void watch(struct node *node)
{
    node->watched = true;
    if (node->entry)
        node->entry->watched = true;
}

/* `entry` is NULL unless the event shares one. */
static struct node *add_node_to(struct design_entry *entry, const void *event, enum entry_kind kind,
                                const char *name)
{
    struct node *node = design_find(event);
    if (!node) {
        node = preload_allocate(sizeof *node);
        node->due = SF_NEVER;
        node->is_timeout = kind == ENTRY_TIMEOUT;
        node->entry = entry ? entry : status_add_entry(census, kind, name);
        node->cause = (struct cause){CAUSE_EVENT, .name = preload_copy(name)};
        node->denied = denylist_denies(name);
        node->presumed_relevant = denylist_is_given() && !node->denied;
        table_put(&design_nodes, (uintptr_t)event, node);
    }
    if (kind != ENTRY_TIMEOUT && watches_claim(name))
        watch(node);
    return node;
}

static struct node *add_node(const void *event, enum entry_kind kind, const char *name)
{
    return add_node_to(NULL, event, kind, name);
}

static void resolve_process(struct item *item)
{
    item->is_watched = watches_claim(item->name);
    watches_processes |= item->is_watched;
}

static void on_insert_object(void *manager, sc_name name, const void *object)
{
    initiator_forget(object);
    struct item *const item = items_add_object(object, *name);
    if (items_are_final)
        resolve_process(item); /* no other kind of object is made so late */
    original_insert_object(manager, name, object);
}

static void on_insert_event(void *manager, sc_name name, const void *event)
{
    items_note_member(event);
    if (items_are_final)
        (void)add_node(event, ENTRY_EVENT, *name);
    else
        items_add_event(event, *name);
    original_insert_event(manager, name, event);
}

/* The tag takes no register. */
static void on_make_kernel_event(void *event, const char *name)
{
    items_note_member(event);
    if (!design_is_all_watched)
        table_put(&kernel_events, (uintptr_t)event, event);
    original_make_kernel_event(event, name);
}

static void on_destroy_event(void *event)
{
    struct node *const node = design_find(event);
    if (node) {
        table_put(&design_nodes, (uintptr_t)event, NULL);
        free((void *)node->cause.name);
        free(node->answers);
        free(node);
    }
    if (table_get(&kernel_events, (uintptr_t)event))
        table_put(&kernel_events, (uintptr_t)event, NULL);
    items_forget_event(event);
    original_destroy_event(event);
}

void design_attach(struct text_list globs, struct findings *findings)
{
    watches_set(globs);
    design_is_all_watched = globs.count == 0;
    census = findings;
    items_attach();
    SC_REPLACE(SC_INSERT_OBJECT, on_insert_object, original_insert_object);
    SC_REPLACE(SC_INSERT_EVENT, on_insert_event, original_insert_event);
    if (sc_kernel_has(SC_KERNEL_EVENT_CONSTRUCTOR))
        SC_REPLACE(SC_KERNEL_EVENT_CONSTRUCTOR, on_make_kernel_event, original_make_kernel_event);
    SC_REPLACE(SC_EVENT_DESTRUCTOR, on_destroy_event, original_destroy_event);
}

/* Asking for a signal's event creates it, and each change then costs a notification. */
static bool is_wanted(const struct item *item)
{
    return census || watches_match(item->name);
}

/* Returns the node of one of its events, or NULL. */
static struct node *add_channel(struct item *channel, const void *interface, const char *name)
{
    const void *const event = sc_kernel_default_event(interface);
    struct node *node = event ? add_node(event, ENTRY_SIGNAL, name) : NULL;
    for (size_t i = 0; channel && !event && i < MAX_CHANNEL_EVENTS && channel->events[i]; i++) {
        struct design_entry *const shared = node ? node->entry : NULL;
        node = add_node_to(shared, channel->events[i], ENTRY_CHANNEL, name);
        node->signal = channel->address;
    }
    if (channel)
        channel->is_watched |= (node || name == channel->name) && watches_claim(name);
    if (node && channel && event)
        node->signal = channel->address;
    return node;
}

static void resolve_object(struct item *item)
{
    const void *const interface = sc_kernel_cast(item->address, SC_INTERFACE_TYPE);
    if (interface) {
        item->is_denied = denylist_denies(item->name);
        table_put(&channels, (uintptr_t)classes_whole_of(interface), item);
    }
    if (interface && is_wanted(item))
        (void)add_channel(item, interface, item->name);
    else if (watches_match(item->name) && sc_kernel_cast(item->address, SC_PROCESS_TYPE))
        resolve_process(item);
}

/* NOLINTNEXTLINE(misc-no-recursion): ports nest like modules, and the depth is bounded */
static void resolve_port(const struct item *port, const struct item *through, unsigned depth)
{
    for (const struct binding *binding = through->bindings; binding; binding = binding->next) {
        const struct item *const parent = binding->is_port ? items_find(binding->target) : NULL;
        if (parent && depth < MAX_PORT_DEPTH)
            resolve_port(port, parent, depth + 1);
        if (binding->is_port)
            continue;
        struct item *const channel =
            table_get(&channels, (uintptr_t)classes_whole_of(binding->target));
        const struct node *const node = add_channel(channel, binding->target, port->name);
        if (!node)
            continue;
        struct design_entry *const entry =
            node->entry ? status_add_entry(census, ENTRY_PORT, port->name) : NULL;
        if (entry)
            entry->signal = (uint32_t)(node->entry - census->entries);
    }
}

void design_resolve(void)
{
    for (struct item *item = items_newest; item; item = item->next) {
        if (!item->is_gone && item->is_event)
            (void)add_node(item->address, ENTRY_EVENT, item->name);
        else if (!item->is_gone)
            resolve_object(item);
    }
    for (const struct item *item = items_newest; item; item = item->next) {
        if (!item->is_gone && item->bindings && is_wanted(item))
            resolve_port(item, item, 0);
    }
    items_are_final = true;
    watches_find_near_matches();
}

bool design_watches(const void *object)
{
    const struct item *const item = items_find(object);
    return item && item->is_watched;
}

/* A signal makes each of its events when that is first asked for, and keeps a pointer to it. */
bool design_is_heard(const void *channel)
{
    const struct item *const item = items_find(channel);
    for (size_t i = 0; item && i < MAX_CHANNEL_EVENTS && item->events[i]; i++) {
        if (sc_kernel_has_waiters(item->events[i]))
            return true;
    }
    for (size_t i = 0; i < WORDS_TO_SIGNAL_EVENTS; i++) {
        const void *const event = table_get(&kernel_events, ((const uintptr_t *)channel)[i]);
        if (event && sc_kernel_has_waiters(event))
            return true;
    }
    return false;
}

bool design_denies(const void *object)
{
    const struct item *const item = items_find(object);
    return item && item->is_denied;
}

bool design_wakes_watched(const void *event)
{
    const struct sc_vector *const lists = watches_processes ? sc_kernel_waiters(event) : NULL;
    for (size_t i = 0; lists && i < SC_WAITER_LISTS; i++) {
        for (const void *const *waiter = lists[i].begin; waiter < lists[i].end; waiter++) {
            if (design_watches(*waiter))
                return true;
        }
    }
    return false;
}

struct node *design_add_timeout(const void *event, const void *process)
{
    char name[FINDINGS_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s.timeout", design_name_of(process));
    return add_node(event, ENTRY_TIMEOUT, name);
}

const char *design_name_of(const void *object)
{
    const struct item *const item = items_find(object);
    return item ? item->name : "kernel";
}

struct design_entry *design_process_entry(const void *process)
{
    struct item *const item = census ? items_find(process) : NULL;
    if (item && !item->entry)
        item->entry = status_add_entry(census, ENTRY_PROCESS, item->name);
    if (item && item->entry)
        item->entry->watched = item->is_watched;
    return item ? item->entry : NULL;
}
