/* Naming what keeps a net from going on. */
#ifndef SF_NET_STUCK_H
#define SF_NET_STUCK_H

#include "accel/net/state.h"

#define SF_MAX_FIRINGS_IN_A_CYCLE (UINT64_C(1) << 22)

/* That many have come in the current cycle. */
void sf_net_report_loop(struct specfork_net *net);

/* For a net in which nothing more happens by itself. Returns whether it has work left that an open
 * place may yet free. Work that nothing can free is a fault. */
bool sf_net_waits_for_outside(struct specfork_net *net);

#endif
