/* Plays a short stretch of time in a given number of calls, and keeps the state at its end. Two
 * single ticks come last, so that what a call leaves behind is the same for any number. */
#ifndef SF_REHEARSAL_STRETCH_H
#define SF_REHEARSAL_STRETCH_H

#include "preload/rehearsal/manner.h"
#include "preload/rehearsal/play.h"
#include "preload/stage/image.h"

/* The least length that can be cut in several ways. */
#define STRETCH_LEAST_ASKED 6

struct stretch {
    uint64_t asked;             /* by the simulator */
    uint64_t calls_before;      /* which lead up to it */
    unsigned calls_since_first; /* that the director has made */
    unsigned parts;             /* 2 to 4 */
    bool is_brief;              /* the loop ends within a few calls */
    bool is_half_as_long;
    bool is_within_one_call;
};

struct stretch_end {
    const struct registers *registers;
    struct play_counts counts;
    uint64_t system_calls;
    struct image image;
};

/* For a director. Returns false if the play did not get there. */
bool stretch_play(const struct manner *manner, const struct stretch *stretch,
                  struct stretch_end *end);

/* For a director. Plays the script up to the entry of the next call, and keeps the state there. */
bool stretch_play_to_next_call(struct play script, struct stretch_end *end);

/* Ends a play inside a hook, and keeps its state. */
_Noreturn void stretch_finish(struct stretch_end *end);

/* The longest call of a director that only wants to get on. */
uint64_t stretch_stride(const struct manner *manner, uint64_t asked);

#endif
