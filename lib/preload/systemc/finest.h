/* The quantum that stands for a grant of one tick. It is 0, as in the coupled run, unless a model
 * runs only whole cycles that fit. Then it is that cycle. */
#ifndef SF_SYSTEMC_FINEST_H
#define SF_SYSTEMC_FINEST_H

#include "preload/systemc/initiators.h"

/* `least` holds unless SPECFORK_FINEST_QUANTUM is set. */
void finest_configure(uint64_t least);
extern uint64_t finest_least;

/* It has asked again, on the finest grant, and no time has passed. */
void finest_note_stall(struct initiator *initiator);

/* It has made a step on the finest grant. */
void finest_note_step_slowly(struct initiator *initiator, uint64_t step);

static inline void finest_note_step(struct initiator *initiator, uint64_t step)
{
    initiator->finest.stalls = 0;
    if (SF_UNLIKELY(initiator->finest.is_searching || step == 1))
        finest_note_step_slowly(initiator, step);
}

/* Steps that are all alike lie on a grid, and a model with a shortest slice must stay on it. */
static inline uint64_t finest_cycle(const struct initiator *initiator)
{
    return sf_max(sf_max(initiator->finest.length, finest_least), pace_cycle(&initiator->pace));
}

/* What to tell it of a grant. A last cycle may begin inside the grant and end behind it. */
static inline uint64_t finest_show(const struct initiator *initiator, uint64_t length)
{
    if (length == 1)
        return sf_max(initiator->finest.length, finest_least);
    const uint64_t cycle = sf_max(1, finest_cycle(initiator));
    return sf_add(length, cycle - 1) / cycle * cycle;
}

#endif
