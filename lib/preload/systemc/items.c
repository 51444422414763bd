#include "preload/systemc/items.h"

#include "preload/services/memory.h"
#include "preload/systemc/kernel.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_CHANNEL 2048

struct table items;
struct item *items_newest;
bool items_are_final;
static struct item *newest_object;

static void (*original_remove_object)(void *, sc_name);
static void (*original_bind_interface)(const void *, const void *);
static void (*original_bind_port)(const void *, const void *);

static struct item *add_item(const void *address, bool is_event, const char *name)
{
    struct item *item = items_are_final ? items_find(address) : NULL;
    if (item) {
        free(item->name); /* a process that has ended; reusing its item keeps memory flat */
    } else {
        item = preload_allocate(sizeof *item);
        item->next = items_newest;
        items_newest = item;
    }
    *item = (struct item){address, is_event, .name = preload_copy(name), .next = item->next};
    table_put(&items, (uintptr_t)address, item);
    return item;
}

struct item *items_add_object(const void *object, const char *name)
{
    return newest_object = add_item(object, false, name);
}

void items_add_event(const void *event, const char *name)
{
    (void)add_item(event, true, name);
}

void items_forget_event(const void *event)
{
    struct item *const item = items_are_final ? NULL : items_find(event);
    if (item && item->is_event)
        item->is_gone = true;
}

void items_note_member(const void *event)
{
    if (items_are_final || !newest_object ||
        (uintptr_t)event - (uintptr_t)newest_object->address > LARGEST_CHANNEL)
        return;
    for (size_t i = 0; i < MAX_CHANNEL_EVENTS; i++) {
        if (!newest_object->events[i]) {
            newest_object->events[i] = event;
            break;
        }
    }
}

static void on_remove_object(void *manager, sc_name name)
{
    for (struct item *item = items_newest; item && !items_are_final; item = item->next) {
        if (!item->is_event && !item->is_gone && strcmp(item->name, *name) == 0) {
            item->is_gone = true;
            break;
        }
    }
    original_remove_object(manager, name);
}

static void add_binding(const void *port, const void *target, bool is_port)
{
    static struct binding *latest;
    struct item *const item = items_find(port);
    if (!item)
        return;
    struct binding *const binding = preload_allocate(sizeof *binding);
    *binding = (struct binding){target, is_port, item->bindings, NULL};
    if (latest)
        latest->next_port = item;
    latest = item->bindings = binding;
}

static void on_bind_interface(const void *port, const void *interface)
{
    add_binding(port, interface, false);
    original_bind_interface(port, interface);
}

static void on_bind_port(const void *port, const void *parent)
{
    add_binding(port, parent, true);
    original_bind_port(port, parent);
}

void items_attach(void)
{
    SC_REPLACE(SC_REMOVE_OBJECT, on_remove_object, original_remove_object);
    SC_REPLACE(SC_BIND_INTERFACE, on_bind_interface, original_bind_interface);
    SC_REPLACE(SC_BIND_PORT, on_bind_port, original_bind_port);
}
