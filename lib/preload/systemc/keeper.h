/* Recognises a tlm_quantumkeeper in memory. */
#ifndef SF_SYSTEMC_KEEPER_H
#define SF_SYSTEMC_KEEPER_H

#include <stdbool.h>
#include <stdint.h>

/* The test is dear, so it is made only for the first waits of a process. */
#define KEEPER_WAITS_TO_LOOK_AT 16

/* Whether the argument of a wait() is the local time of a keeper. */
bool keeper_owns(const uint64_t *delay);

#endif
