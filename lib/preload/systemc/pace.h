/* What a process's steps tell of its long quanta. A step is what it runs on the finest grant, such
 * as one instruction, and a check is a call of its keeper's need_sync(). Pure logic. */
#ifndef SF_SYSTEMC_PACE_H
#define SF_SYSTEMC_PACE_H

#include "base/ticks.h"

#include <stdbool.h>

struct pace {
    uint64_t typical;
    uint64_t shortest; /* for each check; 0 if some take no time */
    uint64_t longest;
    uint64_t latest;
    bool varies;
    bool has_checks;
    bool is_diligent; /* it checked after each step of its latest long grant */
    bool adds_up;     /* the checks of a long grant have once been no more than its steps */
};

void pace_note_step(struct pace *pace, uint64_t step, uint64_t checks);
void pace_note_timeless_check(struct pace *pace);

/* It has run for `delay`, of which `inside` lay in a long grant. */
void pace_note_quantum(struct pace *pace, uint64_t delay, uint64_t inside, uint64_t checks);

/* Whether that many checks cannot have taken so little, or so much. A target that overwrites its
 * delay has then dropped local time, and one that waits without clearing it has counted it twice.
 */
bool pace_is_too_short(const struct pace *pace, uint64_t delay, uint64_t checks);
bool pace_is_too_long(const struct pace *pace, uint64_t delay, uint64_t checks);

/* The length of all its steps, or 0. */
static inline uint64_t pace_cycle(const struct pace *pace)
{
    return pace->varies ? 0 : pace->latest;
}

#endif
