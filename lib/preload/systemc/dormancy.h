/* Where a run has to be coupled anyway, watching it only costs time. All hooks then stand aside for
 * a while, and every process is given the finest quantum. */
#ifndef SF_SYSTEMC_DORMANCY_H
#define SF_SYSTEMC_DORMANCY_H

#include "preload/systemc/initiators.h"

#define DORMANCY_SHORTEST 64 /* so many steps in a row show that more of the same will follow */
#define DORMANCY_LONGEST 8192

/* For how many more waits and questions it lasts, and for how many it began until the runtime has
 * been told. */
extern uint64_t dormancy_left;
extern uint64_t dormancy_length;

/* Not for runs that count what happens, or change the order of the queue. */
extern bool dormancy_is_allowed;

/* Does nothing, and returns false, if that would hold back a CPU other than `only`, unless NULL. */
bool dormancy_begin(uint64_t length, const struct initiator *only);

/* An initiator has been granted one tick, or more. */
void dormancy_note_step(bool follows_interaction);
void dormancy_note_long_grant(void);

/* Counts one, and returns whether it falls into a dormancy. */
static inline bool dormancy_passes(void)
{
    if (dormancy_left == 0)
        return false;
    dormancy_left--;
    return true;
}

#endif
