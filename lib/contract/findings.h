/* What the preloaded adapter tells the specfork command. The command makes an anonymous file of
 * this shape and names it in SPECFORK_FINDINGS. Both come from one build, so it has no version. */
#ifndef SF_FINDINGS_H
#define SF_FINDINGS_H

#include "contract/probe.h"

#include <stdbool.h>
#include <stdint.h>

#define FINDINGS_VARIABLE "SPECFORK_FINDINGS"
#define FINDINGS_MAX_ENTRIES 65536
#define FINDINGS_MAX_EDGES 262144
#define FINDINGS_NAME_SIZE 256
#define FINDINGS_OFTEN 32
#define FINDINGS_ARGUMENTS 6
#define FINDINGS_FAILURE_STATUS 125

enum run_purpose {
    PURPOSE_RUN,
    PURPOSE_LIST,
    PURPOSE_PROFILE,
    PURPOSE_TRACE, /* what runs in the window of a probe */
    PURPOSE_SURVEY /* how the functions of a program that is not SystemC are called */
};

enum entry_kind {
    ENTRY_EVENT,
    ENTRY_SIGNAL,
    ENTRY_CHANNEL, /* a FIFO, a mutex or a semaphore */
    ENTRY_PORT,
    ENTRY_PROCESS,
    ENTRY_TIMEOUT,
    ENTRY_FUNCTION, /* named by its symbol */
    ENTRY_PLACE     /* as --change takes it */
};

enum refusal_kind {
    REFUSED_HOOK,      /* another function or flag may do */
    REFUSED_SLICE_END, /* two short calls differ from a long one */
    REFUSED_ROUND,
};

/* The first calls of a function, in a survey. */
struct surveyed_calls {
    uint64_t stack; /* at the first */
    uint64_t first_quantum;
    uint64_t last_quantum;
    bool has_signature;
    struct surveyed_argument {
        bool is_integer; /* by the signature, if there is one */
        bool is_pointer; /* by its first value */
        uint32_t largest;
        uint32_t last;
        uint32_t changes;
        uint32_t times_largest;
        uint32_t times_in_quantum; /* it was a time inside the latest one */
    } arguments[FINDINGS_ARGUMENTS];
};

/* Something in a design. Entry 0 is unused, so that 0 can mean none. */
struct design_entry {
    enum entry_kind kind;
    uint32_t signal; /* of a port: the entry that it is bound to */
    bool watched;
    bool initiator; /* a process or function that takes quanta, or such a process's timeout */
    uint64_t fired;
    uint64_t in_quantum; /* fired inside a long quantum */
    uint64_t timed;      /* fired from the queue of timed events */
    /* Of a trace. A function is followed only until it has run FINDINGS_OFTEN times. */
    uint64_t traced;
    uint64_t traced_in_focus;
    uint64_t first_in_focus; /* a tick */
    uint32_t objects;        /* for how many a function is called in turn, or 0 */
    /* Of a process, in a run with a probe. */
    struct sf_steps steps;
    bool has_own_quantum;        /* its keeper never asks; all its steps count as on short grants */
    struct surveyed_calls calls; /* `fired` counts them, or the changes of a place */
    char name[FINDINGS_NAME_SIZE];
};

/* An event that woke a process, or a process that notified an event. */
struct design_edge {
    uint32_t from;
    uint32_t to;
    uint64_t count;
};

struct findings {
    enum run_purpose purpose;
    /* No program has run yet but such as env(1), so the next one is the one that the user named. */
    bool awaits_named_program;
    bool has_warned;
    bool active; /* some process has asked for a quantum */
    bool failed; /* some process stopped with `complaint` */
    /* A script runs many programs that are not the simulator, and each has a complaint. The one
     * that came closest to what was asked for has the highest merit. */
    uint32_t merit;
    char complaint[2048];

    char refusal[1536]; /* after which a run of verify has gone on */
    enum refusal_kind refusal_kind;
    char caveat[2048]; /* lines on what is not exact */

    /* Sums, for a script that runs several simulations: the report is only the last one's. */
    _Atomic uint64_t simulations;
    _Atomic uint64_t events;
    _Atomic uint64_t rollbacks;
    _Atomic uint64_t missed;
    _Atomic uint64_t unwatched; /* what happened inside a quantum, and was let pass */

    bool is_systemc;
    struct sf_span traced; /* set by the command, as is the tick at which the focus begins */
    uint64_t focus;

    /* Of a survey in which a function is hooked, once that has passed its rehearsal. */
    uint64_t surveyed_quanta;
    bool returns_how_far;

    bool truncated;
    uint32_t entry_count;
    uint32_t edge_count;
    struct design_entry entries[FINDINGS_MAX_ENTRIES];
    struct design_edge edges[FINDINGS_MAX_EDGES];
};

#endif
