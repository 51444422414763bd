/* Firing transitions, from one event to the next. */
#ifndef SF_NET_RUN_H
#define SF_NET_RUN_H

#include "accel/net/state.h"

/* specfork_net_advance() for a net that is complete and not running. Returns its next cycle. */
uint64_t sf_net_run(struct specfork_net *net, uint64_t cycle);

/* Memory has answered a flight, which may end from `cycle` on. Returns the net's next cycle. */
uint64_t sf_net_answer(struct specfork_net *net, size_t stage, uint64_t flight, uint64_t cycle);

#endif
