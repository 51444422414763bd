/* --change and --while: places that are looked at around the calls of a function. */
#ifndef SF_FUNCTIONS_CONDITIONS_H
#define SF_FUNCTIONS_CONDITIONS_H

#include "preload/functions/function.h"

void conditions_add(struct function *function, const char *text, bool is_while);

/* At the entry of a call: an event for each change. Returns whether a --while holds. */
bool conditions_look(const struct function *function, struct registers *registers);

/* After the call, at the same places. */
void conditions_look_again(const struct function *function);

#endif
