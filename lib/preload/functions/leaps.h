/* Notices a caller that moves its time on by whole quanta although the last call was cut short, as
 * one does that leaves out the call while its CPU sleeps. */
#ifndef SF_FUNCTIONS_LEAPS_H
#define SF_FUNCTIONS_LEAPS_H

#include "preload/rehearsal/manner.h"

/* At the entry of a call, before anything is changed. Returns the word with that time, or 0. */
uintptr_t leaps_look(const struct manner *manner, const struct registers *registers);

/* Once the call has its length, before anything is changed. */
void leaps_note_call(bool is_cut);

#endif
