/* CPUs that take turns. The first gets a grant, and the others run the same stretch of time. */
#ifndef SF_FUNCTIONS_TURNS_H
#define SF_FUNCTIONS_TURNS_H

#include "preload/functions/function.h"

/* What tells the CPU that runs now from the others. */
#define TURN_OF_NOBODY UINT64_MAX
extern uint64_t turns_current;

/* Whether this call belongs to the stretch that another CPU has just run. */
bool turns_follow(const struct function *function, struct registers *registers);

/* For the first. */
void turns_begin(const struct function *function, struct registers *registers,
                 const struct manner *manner, uint64_t asked, uint64_t length);
void turns_end(void);

/* For a call that does not follow. Whether it goes back to a CPU that another has taken over from,
 * although no turns are known. */
bool turns_meet_stranger(const struct function *function, const struct registers *registers,
                         const struct manner *manner);

/* The length for one that follows. */
uint64_t turns_share(uint64_t asked);

#endif
