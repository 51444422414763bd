/* An interrupt often has an echo: its handler acknowledges it, and the line falls. This learns how
 * long after an event its echoes come, so that they fall into a coupled stretch. Pure logic. */
#ifndef SF_ECHO_H
#define SF_ECHO_H

#include <stdbool.h>
#include <stdint.h>

struct sf_echo {
    uint64_t origin; /* the latest event that was no echo */
    uint64_t latest; /* the latest event of any kind */
    uint64_t length; /* from an origin to the end of its echoes */
    unsigned score;  /* rises with each origin that had an echo, and fades */
    bool any;
};

/* Returns whether the event fell where echoes were expected. */
bool sf_echo_observe(struct sf_echo *echo, uint64_t when, uint64_t quantum);

/* The end of the stretch in which echoes are expected, or 0. */
uint64_t sf_echo_until(const struct sf_echo *echo);

#endif
