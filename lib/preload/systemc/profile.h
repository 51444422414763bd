/* Records the event dependency graph of Juenger et al.: which event woke which process, and which
 * process notified which event or changed which signal. */
#ifndef SF_SYSTEMC_PROFILE_H
#define SF_SYSTEMC_PROFILE_H

#include "preload/systemc/design.h"

/* `census` is NULL but for list, profile and traces. */
void profile_attach(struct findings *census);
extern bool profile_is_taken;

/* The running process notifies the event. */
void profile_note_notify(const struct node *node);

/* The event is about to wake its processes. */
void profile_note_trigger(const void *event, const struct node *node, bool is_timed);

#endif
