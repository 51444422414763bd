/* The scout: a copy of the backup that runs ahead plainly decoupled, to see events coming. */
#ifndef SF_SCOUT_H
#define SF_SCOUT_H

#include "host/survey.h"
#include "runtime/sandbox/sandbox.h"

/* Returns in both processes. If the fork fails, the run goes on without a scout. */
void sf_scout_start(const struct sf_survey *survey, const struct sf_sandbox_settings *sandbox);
bool sf_scout_is_started(void);
void sf_scout_stop(void);
void sf_scout_disown(void);

uint64_t sf_scout_grant(uint64_t now, uint64_t wanted);
void sf_scout_event(uint64_t when);
_Noreturn void sf_scout_end(void);

#endif
