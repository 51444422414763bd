/* Calls a function in pieces until its whole length has run, so that the caller sees one call. */
#ifndef SF_FUNCTIONS_PIECES_H
#define SF_FUNCTIONS_PIECES_H

#include "preload/functions/call.h"

void pieces_call(struct hooked_call *call, uint64_t asked, bool is_coupled);

/* At the entry of any call. Refuses if a stop code has ended the one before early. */
void pieces_check_going_on(const struct function *function);

#endif
