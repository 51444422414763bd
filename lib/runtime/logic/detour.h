/* How a leader that has rewound gets past a late event. Pure logic.
 *
 * An event of known time gets its window. One of unknown time is narrowed down instead, if that is
 * cheaper than running its quantum coupled: the quantum is cut into pieces, and the next rewind
 * shows in which one it is. */
#ifndef SF_DETOUR_H
#define SF_DETOUR_H

#include "runtime/logic/timeline.h"

struct sf_late_event {
    struct sf_span window; /* that has to run coupled, if nothing more is found out */
    struct sf_span grant;  /* the latest */
    bool is_vague;         /* it may be anywhere in that */
    uint64_t quantum;
};

struct sf_detour_history {
    uint64_t last_event; /* or 0 */
    unsigned dodges;     /* events in a row that were no later than the one before */
};

/* What a rewind costs, in coupled calls, and how many ticks one of them covers. */
struct sf_rewind_price {
    uint64_t calls;
    uint64_t step;
};

struct sf_detour {
    struct sf_span ticks;
    uint64_t piece; /* 0 if all of them run coupled */
    /* Where events are closer than a quantum, quanta begin this short and double. Else 0. */
    uint64_t first_stride;
    uint64_t quantum;
};

struct sf_detour sf_detour_plan(struct sf_detour_history *history,
                                const struct sf_late_event *event, struct sf_rewind_price price);
void sf_detour_apply(const struct sf_detour *detour, struct sf_timeline *line);

#endif
