/* Notices an initiator that does not follow its grants, since nothing can make that one exact. */
#ifndef SF_SYSTEMC_OBEDIENCE_H
#define SF_SYSTEMC_OBEDIENCE_H

#include "preload/systemc/initiators.h"

/* The global quantum, if it was read where there is no process to grant it to; or 0. */
extern uint64_t obedience_copy;

/* It has made a step on the finest grant that is longer than the margin. */
void obedience_check_step(struct initiator *initiator, uint64_t step);

/* A process that has never asked for a quantum waits. */
void obedience_check_stranger(const uint64_t *delay);

/* At the end: says what may have kept the run from being exact. */
void obedience_warn(void);

#endif
