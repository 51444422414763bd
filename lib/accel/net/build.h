/* Building a net, and refusing one that is malformed. */
#ifndef SF_NET_BUILD_H
#define SF_NET_BUILD_H

#include "accel/net/state.h"

/* Ends the building, if it has not ended. Returns the net's error. */
int sf_net_complete(struct specfork_net *net);

/* Returns false after a fault. */
bool sf_place_push(struct specfork_net *net, struct sf_place *place,
                   const struct specfork_token *token);

#endif
