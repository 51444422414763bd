/* Where a run has to be coupled anyway, watching it only costs time. All hooks then stand aside for
 * a while, and every process is given the finest quantum. */
#ifndef SF_SYSTEMC_DORMANCY_H
#define SF_SYSTEMC_DORMANCY_H

#include "preload/systemc/initiators.h"

/* How many more questions for a quantum are answered that way. */
extern uint64_t dormancy_asks;

/* Not for runs that count what happens, or change the order of the queue. */
extern bool dormancy_is_allowed;

/* The initiator has been granted one tick, or more. */
void dormancy_note_step(struct initiator *initiator, bool follows_interaction);
void dormancy_note_long_grant(void);

/* For how many questions it began, until the runtime has been told of them. */
extern uint64_t dormancy_length;

#endif
