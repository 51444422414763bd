/* Tells the runtime of the instants in which an initiator and the rest of the design may affect
 * each other. */
#ifndef SF_SYSTEMC_INTERACTIONS_H
#define SF_SYSTEMC_INTERACTIONS_H

#include "preload/systemc/initiators.h"

/* The latest instant in which a long grant began, the end of the furthest, and the latest event. */
extern uint64_t interactions_long_began;
extern uint64_t interactions_long_reach;
extern uint64_t interactions_latest;
/* With --watch: how much else happened inside a quantum. */
extern uint64_t interactions_let_pass;

/* Something else than an initiator runs now. `traits` are the runtime's; `cause` may be NULL. */
void interactions_note_activity(unsigned traits, struct cause *cause);

/* The time of what the running initiator does now, as far as it is known. */
uint64_t interactions_time_of(const struct initiator *initiator);

/* The running initiator does something that shows how far it has come. */
void interactions_note_action(struct initiator *initiator, struct cause *cause);

/* The same, for something that it has done since its grant. */
void interactions_note_past_action(struct initiator *initiator, struct cause *cause);
void interactions_note_past_write(struct initiator *initiator, const void *channel);

/* A function that --event names was called. `when` may be SPECFORK_WHEN_UNKNOWN. */
void interactions_note_call(uint64_t when, const char *name);

#endif
