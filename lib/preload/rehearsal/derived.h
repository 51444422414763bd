/* Finds what a caller computes from its quantum before the call, as when a compiler moves
 * `now += length` there. A shorter call has to correct it. */
#ifndef SF_REHEARSAL_DERIVED_H
#define SF_REHEARSAL_DERIVED_H

#include "preload/rehearsal/drift.h"

struct derivation {
    bool is_certain;   /* no word was found that may belong to this call or to the one before */
    bool is_capped;    /* the length is the least of the quantum and something else */
    bool runs_devices; /* the quantum leads to events before the call begins */
    struct derived_word words[MANNER_MAX_COPIES];
};

/* For a director at the entry of a call. */
struct derivation derived_find(const struct manner *manner, const struct word_list *sources,
                               struct stretch stretch, struct drift_scratch *scratch);

#endif
