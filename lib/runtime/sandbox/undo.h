/* Takes back a leader's calls on memory. What a call would discard is first moved to the stash,
 * page tables and all. There is one log for the calls since each of two checkpoints. */
#ifndef SF_UNDO_H
#define SF_UNDO_H

#include "base/span.h"
#include "host/trap.h"

#define SF_UNDO_LOGS 2

/* Set by each call that is made or taken back. */
extern bool sf_memory_layout_changed;

/* `stash` is address space with no access; it may be empty. */
void sf_undo_init(struct sf_span stash);

/* Empties a log, which then receives the calls. */
void sf_undo_open(unsigned log);

/* Makes the call and logs it, or returns SF_REFUSED. */
long sf_undo_make(const struct sf_call *call);

/* Whether a log should soon be followed by another. */
bool sf_undo_is_filling_up(void);

/* Undoes the calls of a log, and opens it. Returns false if it cannot. The process is then of no
 * more use. */
bool sf_undo_take_back(unsigned log);

#endif
