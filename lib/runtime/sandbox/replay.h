/* Traps the original's calls while it executes what a leader has proven, where the world is no
 * longer as the leader saw it: output is out already, or input may have come. Its handlers for
 * signals are put off meanwhile. */
#ifndef SF_REPLAY_H
#define SF_REPLAY_H

#include "host/linux.h"

#include <stdbool.h>

/* Call it with all signals blocked. `mask` and `handled` are the simulator's. `on_news` is called
 * when input or a signal is waiting. Returns false, and does nothing, if no replay is needed. */
bool sf_replay_begin(sf_signals mask, sf_signals handled, void (*on_news)(void));

/* Whether one should be begun. */
bool sf_replay_is_needed(void);
bool sf_replay_is_active(void);

/* Calls `on_news` if a signal is waiting. */
void sf_replay_check_signals(void);

/* The leader's proofs are used up, so the simulator may now do anything. Polls get the leader's
 * answers only until it makes another call. */
void sf_replay_leave_proofs(void);

void sf_replay_stop_answering_polls(void);
void sf_replay_stop_skipping(void);

#endif
