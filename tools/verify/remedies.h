/* Tries the flags that may mend a difference. */
#ifndef TOOLS_REMEDIES_H
#define TOOLS_REMEDIES_H

#include "verify/suspects.h"

enum remedy_kind {
    REMEDY_NONE,
    REMEDY_REPORT,
    REMEDY_MARGIN,
    REMEDY_TIES,
    REMEDY_HOOK,
    REMEDY_DENYLIST,
    REMEDY_MODE,
};

struct remedies {
    struct words flags;    /* that mend the run, or a first part of it */
    struct words settings; /* the same, for a run's environment */
    struct words tried;    /* in vain; each a flag with its value */
    struct words slow;     /* the same, of those that mend it by running mostly coupled */
    enum remedy_kind kind; /* of the first flag */
    bool is_mended;
    struct difference left; /* with the flags so far; only its place is kept */
};

/* Each returns whether it found a flag that mends the run, or at least puts its first difference
 * off. That flag is then kept for all further tries. */
bool remedies_try_suspects(struct remedies *remedies, const struct check *check,
                           const struct suspects *suspects, uint64_t quantum);
bool remedies_try_hooks(struct remedies *remedies, const struct check *check);
bool remedies_try_modes(struct remedies *remedies, const struct check *check);
bool remedies_try_no_denylist(struct remedies *remedies, const struct check *check);
bool remedies_try_ties(struct remedies *remedies, const struct check *check);

#endif
