/* What makes a run coupled, for its timeline and the closing message of a slow one. */
#ifndef SF_SYSTEMC_CAUSES_H
#define SF_SYSTEMC_CAUSES_H

#include <stdint.h>

enum cause_kind {
    CAUSE_EVENT,        /* fires */
    CAUSE_ACTION,       /* a process acts through the kernel */
    CAUSE_TIME_READ,    /* a function reads the time */
    CAUSE_DEVICE_WRITE, /* a target that may be no memory is written */
    CAUSE_SHORT_STEPS   /* a process does not use its grants */
};

struct cause {
    enum cause_kind kind;
    const char *name;
    uintptr_t code; /* of a time read, whose name holds only this address */
    uint64_t count;
};

struct cause cause_of_time_read(uintptr_t code);

#define CAUSE_NOTES_PER_RANKING 64
void cause_rank(const struct cause *cause);

static inline void cause_note(struct cause *cause)
{
    if (++cause->count % CAUSE_NOTES_PER_RANKING == 0)
        cause_rank(cause);
}

static inline void cause_add(struct cause *cause, uint64_t count)
{
    cause->count += count;
    cause_rank(cause);
}

/* The most frequent one, or NULL. */
const char *causes_describe(void);

/* Puts functions in the place of addresses. That reads files, so it is for the end of the run. */
void causes_name_in_journal(void);

#endif
