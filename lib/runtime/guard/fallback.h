/* Why stretches ran coupled for want of speculation, and what the user can do about it. */
#ifndef SF_FALLBACK_H
#define SF_FALLBACK_H

#include <stdbool.h>
#include <stdint.h>

enum sf_cause {
    SF_CAUSE_EXIT, /* the last quantum of every run: not worth a message */
    SF_CAUSE_SYSTEM_CALL,
    SF_CAUSE_DEATH,
    SF_CAUSE_HANG,
    SF_CAUSE_FORK,
    SF_CAUSE_DESCRIPTORS,
    SF_CAUSE_LAYOUT,
    SF_CAUSE_USERFAULTFD,
    SF_CAUSE_DEBUGGER,
    SF_CAUSE_DIVERGENCE,
    SF_CAUSE_ROLLBACKS,
    SF_CAUSE_OPEN_GRANTS,
    SF_CAUSE_COUNT,
};

void sf_fallback_reset(void);

/* Notes that the run is coupled from now until `until`. `call` is for SF_CAUSE_SYSTEM_CALL. */
void sf_fallback_note(enum sf_cause cause, long call, uint64_t until);
/* Books the time from now until `until` to the latest cause too. */
void sf_fallback_prolong(uint64_t until);
/* How often that system call was the cause. */
uint64_t sf_fallback_count_of_call(long call);

/* A few words for the timeline, which hold until the next call. */
const char *sf_fallback_describe(enum sf_cause cause, long call);
/* The same for the stretch that the run is in, or NULL if it has not fallen back. */
const char *sf_fallback_in_progress(void);

uint64_t sf_fallback_ticks(void);
/* A word for the report: a cause, the name of a system call, or "". */
const char *sf_fallback_main_cause(void);
/* Says that so many percent of the `loss`, such as "time was lost", for the main cause. */
void sf_fallback_blame(const char *loss, unsigned percent);
/* Says one closing message if over a tenth of the run fell back, and returns whether. */
bool sf_fallback_explain(uint64_t ticks_run);

#endif
