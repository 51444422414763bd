/* What makes a device that lags behind the CPU exact. Two things are events for specfork: a change
 * of its line, and its use of a page that was not watched. A CPU that touches a watched page lets
 * the devices catch up first, so neither can have seen the wrong bytes there. */
#ifndef SF_EXACT_H
#define SF_EXACT_H

#include "accel/state.h"

/* A device does something now that a CPU should have seen. */
void sf_exact_note_effect(const struct sf_accel *accel);
/* A device uses those bytes now, or will. */
void sf_exact_claim(struct sf_accel *accel, uint64_t address, uint64_t size);
/* A CPU meets the devices at that tick. */
void sf_exact_note_meeting(const struct sf_accel *accel, uint64_t when);
/* For the start of a quantum in which no device has anything left to do. */
void sf_exact_drop_watches(struct sf_accel *accel);

#endif
