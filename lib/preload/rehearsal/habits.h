/* Learns how wide the length is, what the result means, and whether CPUs take turns. */
#ifndef SF_REHEARSAL_HABITS_H
#define SF_REHEARSAL_HABITS_H

#include "preload/rehearsal/manner.h"
#include "preload/stage/flow.h"

#define HABITS_MAX_CALLS 200
#define HABITS_PIECES 3
/* Those that come before the loop is judged. */
#define WARMING_CALLS 2
#define HABITS_MAX_SITES 8

/* Scratch memory that the plays share. */
struct habits_log {
    struct flow_findings flow;
    uint64_t instructions;
    size_t count;
    struct logged_call {
        const struct subject *subject;
        struct site site;
        uint32_t arguments[HOOK_REGISTER_ARGUMENTS];
        uint64_t asked;
        size_t pieces; /* that have returned */
        uint64_t starts[HABITS_PIECES];
        uint64_t lengths[HABITS_PIECES];
        uint64_t results[HABITS_PIECES];
    } calls[HABITS_MAX_CALLS];
};

struct habits {
    uint64_t asked; /* by the loop; 0 if nothing was seen */
    uint64_t first_asked;
    bool is_brief;   /* the loop ended within a few calls */
    bool ends_alike; /* after as many, whether they are long or short */
    bool ignores_length;
    bool asks_for_rest;        /* of a call that was cut, on top of the next */
    bool length_grows;         /* from call to call, if none is cut */
    bool is_a_bad_guess;       /* the argument is no length to run for */
    unsigned growing_argument; /* from call to call, as a time does; or 0 */
    size_t site_count;
    struct site sites[HABITS_MAX_SITES]; /* of the loop */
};

bool habits_has_site(const struct habits *habits, struct site site);

/* For a director at the entry of a call. Fills in the manner, as far as one call can tell. */
struct habits habits_learn(const struct subject *subject, struct manner *manner,
                           struct habits_log *scratch);

#endif
