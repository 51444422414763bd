/* Reports the events of hooked functions, and notices those that no cut can make exact. */
#ifndef SF_FUNCTIONS_EVENTS_H
#define SF_FUNCTIONS_EVENTS_H

#include "base/compiler.h"
#include "preload/functions/function.h"

/* Where they go if something else hands out the time. `when` may be SPECFORK_WHEN_UNKNOWN. */
extern void (*events_elsewhere)(uint64_t when, const char *name);

/* This thread is in the caller of a function that is called in pieces. */
extern SF_THREAD bool events_are_outside;

uint64_t events_count(void);

/* Of unknown time. `name` has to stay valid. */
void events_note(const char *name);
void events_note_call(struct function *function, struct registers *registers);

#endif
