/* Applies the probe of `specfork verify` to a run, if there is one. */
#ifndef SF_PROBING_H
#define SF_PROBING_H

#include "runtime/logic/probe.h"

void sf_probing_open(void);

/* Returns what the simulator is taken to want. */
uint64_t sf_probing_begin_quantum(uint64_t now, uint64_t wanted);
void sf_probing_note_grant(uint64_t now, uint64_t length);
void sf_probing_note_event(uint64_t when);

const struct sf_probe *sf_probing_results(void);

#endif
