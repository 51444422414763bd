/* Why a speculative run differs, with all that shows it. */
#ifndef TOOLS_CAUSE_H
#define TOOLS_CAUSE_H

#include "verify/remedies.h"

enum cause_kind {
    CAUSE_UNKNOWN,
    CAUSE_UNREPORTED,
    CAUSE_DENYLIST,
    CAUSE_SHARED_MEMORY,
    CAUSE_SLICE_END,
    CAUSE_ORDER,
    CAUSE_QUANTA_LOG,
    CAUSE_HOST_LINES,
    CAUSE_NONDETERMINISM,
    CAUSE_NOT_COUPLED,
    CAUSE_HOOK,
    CAUSE_MODE,
    CAUSE_CHANGED_FILE,
    CAUSE_REFERENCE,
    CAUSE_COUNT
};

struct cause {
    enum cause_kind kind;
    char *detail;             /* a printable sentence, or NULL */
    struct difference itself; /* between two equal runs */
    bool was_bisected;
    struct stretch stretch;
    uint64_t ticks_per_second;
    struct suspects suspects;
    struct remedies remedies;
    bool is_mended_by_coupling;
};

#endif
