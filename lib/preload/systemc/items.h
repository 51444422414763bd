/* The objects of a SystemC design, with their names and bindings, as it is built. */
#ifndef SF_SYSTEMC_ITEMS_H
#define SF_SYSTEMC_ITEMS_H

#include "contract/findings.h"
#include "preload/systemc/table.h"

#define MAX_CHANNEL_EVENTS 4

/* An sc_object, or a named sc_event until the simulation starts. */
struct item {
    const void *address;
    bool is_event;
    bool is_gone;
    bool is_watched;
    bool is_denied;
    char *name;
    struct design_entry *entry;
    struct binding *bindings;               /* of a port */
    const void *events[MAX_CHANNEL_EVENTS]; /* those among its members */
    struct item *next;
};

struct binding {
    const void *target;
    bool is_port;
    struct binding *next;
    const struct item *next_port; /* the one that was bound after this, or NULL */
};

/* Both ABIs of std::string begin with the pointer to its characters. */
typedef const char *const *sc_name;

extern struct table items;
extern struct item *items_newest;
/* The simulation has started, so only processes come and go. */
extern bool items_are_final;

static inline struct item *items_find(const void *address)
{
    return table_get(&items, (uintptr_t)address);
}

void items_attach(void);
struct item *items_add_object(const void *object, const char *name);
void items_add_event(const void *event, const char *name);
void items_forget_event(const void *event);

/* A FIFO, a mutex or a semaphore makes its events right after itself. */
void items_note_member(const void *event);

#endif
