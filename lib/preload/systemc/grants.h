/* How far an initiator may run: as far as the runtime grants, or one step where that is better. */
#ifndef SF_SYSTEMC_GRANTS_H
#define SF_SYSTEMC_GRANTS_H

#include "preload/systemc/initiators.h"

/* Returns the quantum to tell it. In one instant, the answer stays the same. */
uint64_t grants_ask(struct initiator *initiator, uint64_t quantum);

/* It has made a step on a quantum that it kept from earlier. */
void grants_note_unasked_step(struct initiator *initiator);

#endif
