/* Tries out in copies of the simulator how the calls of a function can be cut short. */
#ifndef SF_REHEARSAL_DIRECTOR_H
#define SF_REHEARSAL_DIRECTOR_H

#include "preload/rehearsal/drift.h"
#include "preload/rehearsal/habits.h"

enum fault {
    FAULT_NONE,
    FAULT_IGNORES_LENGTH,
    FAULT_IS_AN_END,      /* the length is a time */
    FAULT_ENDS_ALIKE,     /* the caller makes a fixed number of calls */
    FAULT_STALE_ARGUMENT, /* each piece would get the same */
    FAULT_OF_OPENING,     /* `word` loses time if the first call is shorter */
    FAULT_OF_DEVICE,      /* it gets the full length with each call, and so fires */
    FAULT_OF_CALLER,      /* `word` drifts if calls are shorter, and pieces would do */
    FAULT_OF_CPUS,        /* the same, but pieces would run one CPU far ahead of the others */
    FAULT_OF_FUNCTION     /* it drifts in pieces too */
};

struct verdict {
    bool is_judged; /* else no more than the habits are known */
    struct manner manner;
    struct manner first; /* for the call at which it was asked for */
    bool has_first;
    struct habits habits;
    enum fault fault;
    /* Also with no fault: a count of the calls, or why the calls are in pieces. */
    struct drift_word word;
    uintptr_t another_word;     /* that does the same harm, or 0 */
    unsigned repeated_argument; /* by which the word grows, or 0 */
};

/* All return false in each play, which has to go on with the simulation. */

/* At the entry of a call. The verdict comes with the manner that the flag implies. */
bool director_rehearse(const struct subject *subject, struct registers *registers,
                       struct verdict *verdict);

/* At the entry of a later call. The verdict comes with the manner that is in use. */
bool director_check_again(const struct subject *subject, struct registers *registers,
                          struct verdict *verdict);

/* At the end of a call that was given `length`. The verdict comes with its manner and with what was
 * asked for, and gets a `word` if the caller goes by that. */
bool director_play_sequel(const struct subject *subject, struct registers *registers,
                          uint64_t length, struct verdict *verdict);

/* Anywhere in a loop. See rounds_find(). */
bool director_find_round(const struct subject *subject, const struct manner *manner,
                         uintptr_t *code);

#endif
