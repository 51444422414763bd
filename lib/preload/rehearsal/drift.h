/* Finds the memory that depends on how many calls a stretch of time takes, and whether that
 * matters. */
#ifndef SF_REHEARSAL_DRIFT_H
#define SF_REHEARSAL_DRIFT_H

#include "preload/rehearsal/holders.h"
#include "preload/rehearsal/stretch.h"
#include "preload/stage/flow.h"

#define DRIFT_MAX_WORDS FLOW_MAX_MARKS

enum harm {
    HARM_NONE,       /* it counts the calls, and nothing goes by it */
    HARM_STEERS,     /* it counts the calls, and the simulator goes by it */
    HARM_IS_STATE,   /* it is more than a count of the calls */
    HARM_ADDS_ASKED, /* it grows by the full length with each call */
};

struct drift_word {
    uintptr_t address;
    int32_t per_call; /* or 0 */
    enum harm harm;
};

struct drift {
    bool is_known;
    uint64_t output; /* system calls, and bytes added to buffers, by one more call */
    bool has_event_per_call;
    bool keeps_length;
    size_t count;
    struct drift_word words[DRIFT_MAX_WORDS];
    struct clock_word clocks[MANNER_MAX_CLOCKS];
};

enum drift_play {
    IN_TWO,
    IN_THREE,
    IN_FOUR,
    IN_TWO_AGAIN,
    HALF_IN_TWO,
    DRIFT_PLAYS
};

/* Scratch memory that the plays share. */
struct drift_scratch {
    struct flow_findings flow;
    struct holders_scratch holders;
    struct stretch_end ends[DRIFT_PLAYS];
};

/* For a director. */
void drift_find(const struct manner *manner, struct stretch stretch, struct drift_scratch *scratch,
                struct drift *drift);

/* Whether a longer stretch leaves the same state, as when the argument is no length at all. */
bool drift_ignores_length(const struct manner *manner, struct stretch stretch,
                          struct drift_scratch *scratch);

/* The worst word, or NULL if none does harm. */
const struct drift_word *drift_harm(const struct drift *drift);

#endif
