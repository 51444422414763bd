/* A device whose function records its accesses, and whose net issues them. */
#ifndef SF_TWO_TRACKS_H
#define SF_TWO_TRACKS_H

#include "accel/state.h"

/* Takes charge of the device's net. Returns false after a message. */
bool sf_tracks_join(struct specfork_port *port);
void sf_tracks_free(struct specfork_port *port);

/* These do for such a device what the callbacks do for one with a clock. */
void sf_tracks_land(struct specfork_port *port, const struct sf_request *request);
uint64_t sf_tracks_answer(struct specfork_port *port, const struct sf_request *request,
                          uint64_t cycle);
uint64_t sf_tracks_clock(struct specfork_port *port, uint64_t cycle);

#endif
