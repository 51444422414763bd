/* The calls made during a run: misuse is handled here, the rest goes to this process's role. */
#ifndef SF_CALLS_H
#define SF_CALLS_H

/* Forgets which thread asks for the quanta. */
void sf_calls_reset(void);

#endif
