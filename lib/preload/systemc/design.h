/* The events of a SystemC design, and which of them are watched or denied. */
#ifndef SF_SYSTEMC_DESIGN_H
#define SF_SYSTEMC_DESIGN_H

#include "contract/findings.h"
#include "preload/services/settings.h"
#include "preload/systemc/answers.h"
#include "preload/systemc/causes.h"
#include "preload/systemc/table.h"

/* An sc_event: a named one, a channel's, or a process's timeout. */
struct node {
    bool watched;
    bool is_timeout;
    bool is_initiator_timeout;
    bool is_sync;               /* it only ends an initiator's quantum */
    struct cause cause;         /* holds its name */
    uint64_t due;               /* of its pending timed notification, or SF_NEVER */
    struct design_entry *entry; /* for list and profile, or NULL */
    const void *signal;         /* the sc_object whose event it is, or NULL */
    /* For the queue forecast. */
    bool presumed_relevant;
    bool denied;
    bool is_answer; /* its latest notification came from an initiator */
    bool was_cut;   /* for `due` */
    uint64_t queued_at;
    uint64_t blamed_at; /* its latest hit */
    uint64_t firings;
    uint64_t hits;              /* firings that led to a watched event */
    struct sf_answers *answers; /* NULL until an initiator has answered a hit */
};

extern struct table design_nodes;
/* Nothing was named to watch, so all is. */
extern bool design_is_all_watched;

static inline struct node *design_find(const void *event)
{
    return table_get(&design_nodes, (uintptr_t)event);
}

/* `findings` is that of list, profile or a trace, or NULL. */
void design_attach(struct text_list globs, struct findings *findings);

/* At the start of the simulation. */
void design_resolve(void);

/* What the user has said of a channel or a process. */
bool design_watches(const void *object);
bool design_denies(const void *object);

/* With --watch: whether a process waits for a change of the channel. */
bool design_is_heard(const void *channel);

/* Whether the event is about to wake a watched process. */
bool design_wakes_watched(const void *event);

/* A node for an event without a name, which a process is about to wait for. */
struct node *design_add_timeout(const void *event, const void *process);

const char *design_name_of(const void *object);

/* NULL unless there is a census. */
struct design_entry *design_process_entry(const void *process);

#endif
