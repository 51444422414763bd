/* The SystemC kernel of this process, 2.3.x or 3.0.x, linked statically or not. It is reached by
 * its symbols and the C++ ABI, so one adapter serves every version and needs no C++ compiler. */
#ifndef SF_SYSTEMC_KERNEL_H
#define SF_SYSTEMC_KERNEL_H

#include "base/compiler.h"
#include "preload/patch/objects.h"

/* An sc_event_timed. The event of one that was cancelled is NULL. */
struct timed_entry {
    const void *event;
    uint64_t time;
};

/* An sc_ppq_base. The heap begins at index 1. */
struct timed_queue {
    struct timed_entry **heap;
    int capacity;
    int size;
    int (*compare)(const struct timed_entry *, const struct timed_entry *);
};

enum sc_symbol {
    SC_COMPUTE_LOCAL_QUANTUM,
    SC_GLOBAL_QUANTUM_INSTANCE,
    SC_WAIT_TIME,
    SC_NEXT_TRIGGER_TIME,
    SC_START_FOR,
    SC_START_FOREVER,
    SC_KERNEL_EVENT_CONSTRUCTOR,
    SC_EVENT_TRIGGERED,
    SC_EVENT_TRIGGER, /* from here on, all must be there */
    SC_EVENT_NOTIFY_NOW,
    SC_EVENT_NOTIFY_AFTER,
    SC_EVENT_CANCEL,
    SC_EVENT_DESTRUCTOR,
    SC_INSERT_OBJECT,
    SC_REMOVE_OBJECT,
    SC_INSERT_EVENT,
    SC_BIND_INTERFACE,
    SC_BIND_PORT,
    SC_ELABORATION_DONE,
    SC_START_SIMULATION,
    SC_QUEUE_INSERT,
    SC_TIME_STAMP,
    SC_TO_SECONDS,
    SC_CURRENT_PROCESS,
    SC_NO_DEFAULT_EVENT,
    SC_CONTEXT,
    SC_OBJECT_TYPE,
    SC_INTERFACE_TYPE,
    SC_PROCESS_TYPE,
    SC_SYMBOL_COUNT,
};

/* Returns false if no SystemC is loaded. Ends the process if it is one that cannot be wrapped. */
bool sc_kernel_find(void);

bool sc_kernel_has(enum sc_symbol symbol);
const struct symbol *sc_kernel_symbol(enum sc_symbol symbol);

/* Both end the process if they fail. */
#define SC_REPLACE(symbol, replacement, original)                                                  \
    ((original) = (__typeof__(original))sc_kernel_replace(symbol, (uintptr_t)(replacement)))
uintptr_t sc_kernel_replace(enum sc_symbol symbol, uintptr_t replacement);
void sc_kernel_check_patch(enum sc_symbol symbol, const char *fault);

/* The calls below need sc_kernel_begin(), at the start of the simulation. */
void sc_kernel_begin(void);

extern const uint64_t *sc_kernel_now;
uint64_t sc_kernel_ticks_per_second(void);

/* Where the kernel keeps the running process, once that is found. */
extern const void *const *sc_kernel_process;
const void *sc_kernel_find_current_process(void);

/* The process that is running, or NULL. A coupled step asks several times. */
static inline const void *sc_kernel_current_process(void)
{
    return sc_kernel_process ? *sc_kernel_process : sc_kernel_find_current_process();
}

/* Models have threads of the host too, and those may read the time. */
extern SF_THREAD bool sc_kernel_owns_thread;

/* The queue of timed events, once it has been among those that were noted. */
extern struct timed_queue *sc_kernel_queue;
void sc_kernel_note_queue(struct timed_queue *queue);

/* dynamic_cast from sc_object; `type` is one of the SC_*_TYPE symbols. */
const void *sc_kernel_cast(const void *object, enum sc_symbol type);

/* The event of a signal or a like channel, made if need be; or NULL. */
const void *sc_kernel_default_event(const void *interface);

/* The head of the list of primitive channels that wait for their update, and the list's end. */
extern const void *const *sc_kernel_updates;
extern const void *sc_kernel_no_update;

/* The one that follows a channel in that list. */
const void *sc_kernel_next_update(const void *channel);

/* The processes that wait for an event: methods and threads, static and dynamic. */
#define SC_WAITER_LISTS 4
struct sc_vector {
    const void *const *begin;
    const void *const *end;
    const void *const *capacity;
};
const struct sc_vector *sc_kernel_waiters(const void *event);
bool sc_kernel_has_waiters(const void *event);

/* Whether it has been notified, and has yet to fire. */
bool sc_kernel_is_pending(const void *event);
/* Whether that is for a later time. */
bool sc_kernel_is_queued(const void *event);

#endif
