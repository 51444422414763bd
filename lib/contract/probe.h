/* How `specfork verify` has a run measured or cut in other places. The command and the runtime come
 * from one build, so this has no version. */
#ifndef SF_CONTRACT_PROBE_H
#define SF_CONTRACT_PROBE_H

#include "base/span.h"

/* The settings, each a number. The window is FROM to UNTIL. */
#define SF_PROBE_KIND_VARIABLE "SPECFORK_PRIVATE_PROBE"
#define SF_PROBE_FROM_VARIABLE "SPECFORK_PRIVATE_PROBE_FROM"
#define SF_PROBE_UNTIL_VARIABLE "SPECFORK_PRIVATE_PROBE_UNTIL"
/* Not 0: a loop that would be refused runs on, so that its result can be compared. */
#define SF_LENIENT_VARIABLE "SPECFORK_PRIVATE_LENIENT"
/* How many runs share the host's cores. */
#define SF_SIDE_BY_SIDE_VARIABLE "SPECFORK_PRIVATE_SIDE_BY_SIDE"
/* A file to which a simulation adds, at its start, the path of each file that it has open to read
 * and write, each with a NUL. If there is one, a run that is side by side with another ends there.
 */
#define SF_IMAGES_VARIABLE "SPECFORK_PRIVATE_IMAGES"

/* With the last three, a cut leaves the ends of all later quanta where they were. */
enum sf_probe_kind {
    SF_PROBE_NONE,
    SF_PROBE_MEASURE,
    SF_PROBE_COUPLE,    /* the window runs coupled */
    SF_PROBE_CUT_EARLY, /* each quantum in it is cut soon after its start, and once anywhere */
    SF_PROBE_CUT_LATE,  /* each is cut shortly before its end */
};

/* How far a model ran when it was granted little, and when it was granted much. If it follows its
 * grants, the two differ. */
struct sf_steps {
    struct sf_step_sum {
        uint64_t count;
        uint64_t ticks;
    } on_short, on_long;
};

static inline void sf_steps_note(struct sf_steps *steps, uint64_t grant, uint64_t step,
                                 uint64_t quantum)
{
    const bool is_short = grant <= quantum / 8;
    const bool has_slept = step > sf_mul(quantum, 2);
    if (has_slept || (!is_short && grant <= quantum / 2))
        return;
    struct sf_step_sum *const sum = is_short ? &steps->on_short : &steps->on_long;
    sum->count++;
    sum->ticks = sf_add(sum->ticks, step);
}

#endif
