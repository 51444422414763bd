/* Answers the system calls of a copy as a quiet world would, without touching the real one. */
#ifndef SF_STAGE_PRETENCE_H
#define SF_STAGE_PRETENCE_H

#include "host/trap.h"

/* Returns false if the call has no such answer. */
bool pretence_answer(const struct sf_call *call, long *result);

#endif
