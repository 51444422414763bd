/* Which guard and forecast the next leader gets: what the options ask for, as far as it is safe,
 * or in mode auto what the governor finds fastest. */
#ifndef SF_STRATEGY_H
#define SF_STRATEGY_H

#include "host/survey.h"
#include "runtime/logic/governor.h"
#include "runtime/run/options.h"

struct sf_strategy {
    enum sf_mode guard; /* or SF_COUPLED */
    bool scouts;
    bool rewinds;
};

extern const struct sf_governor *const sf_governor;
extern const struct sf_strategy *const sf_strategy; /* the latest that speculates */

void sf_strategy_init(bool snapshots_work);

/* Sets sf_strategy for the next leader. Returns false if the run should be coupled for now. */
bool sf_strategy_choose(const struct sf_survey *survey);

/* The helpers are gone, and the coupled plan's time begins. */
void sf_strategy_begin_coupled_plan(void);

/* Whether mode auto wants to go on as it does. */
bool sf_strategy_holds(void);

/* Why the backup could not sleep at the latest choice, or NULL. */
const char *sf_strategy_obstacle(void);

/* The wall time spent in a plan so far. */
uint64_t sf_strategy_time_in(enum sf_plan plan);

#endif
