/* What a run has spent its wall time on, for `specfork run --timeline`. The command makes an
 * anonymous file of this shape and names it in the variable. Whichever process of the run is ahead
 * writes to it, so it also holds what was discarded. */
#ifndef SF_JOURNAL_FORMAT_H
#define SF_JOURNAL_FORMAT_H

#include "base/span.h"

#include <stdatomic.h>
#include <stdbool.h>

#define SF_JOURNAL_VARIABLE "SPECFORK_PRIVATE_JOURNAL"
/* A program may hold a static libspecfork of another release. Raise this with every change. */
#define SF_JOURNAL_LAYOUT 1
#define SF_JOURNAL_STRETCHES 500000
#define SF_JOURNAL_ACCOUNTS 4096
#define SF_JOURNAL_REASON_SIZE 256

enum sf_activity {
    SF_DOING_NOTHING,
    SF_DOING_DECOUPLED,
    SF_DOING_COUPLED,
    SF_DOING_ROLLBACK, /* from a late event until the run is back at its cut */
    SF_DOING_CHECKPOINT,
    SF_DOING_FORK,
    SF_DOING_REPEAT, /* a backup that has slept catches up */
    SF_DOING_EXIT,
    SF_ACTIVITIES
};

/* An activity with one reason, and its totals. Account 0 takes what there is no room for. */
struct sf_account {
    enum sf_activity activity;
    uint64_t count;
    uint64_t nanoseconds;
    char reason[SF_JOURNAL_REASON_SIZE];
};

/* It lasts until the next one begins. A later one may go back behind its ticks. */
struct sf_stretch {
    uint64_t began; /* by CLOCK_MONOTONIC */
    struct sf_span ticks;
    uint64_t quanta;
    uint32_t activity;
    uint32_t account;
};

struct sf_journal {
    uint64_t layout;
    atomic_uint simulations; /* only the first one writes */
    uint64_t ticks_per_second;
    uint64_t repeats_until; /* the tick at which a rollback is over */
    uint64_t stretch_count; /* of those that are closed; beyond the capacity, only accounts grow */
    struct sf_stretch open;
    /* The writer's. All processes of a run have the same addresses. */
    const char *open_reason;
    bool is_named_by_events;   /* the reason is then only a remark behind the name */
    const char *leading_event; /* of the open stretch, by a majority vote */
    uint64_t votes;
    struct sf_account accounts[SF_JOURNAL_ACCOUNTS];
    /* One more than is kept, which shows when the last one ended. */
    struct sf_stretch stretches[SF_JOURNAL_STRETCHES + 1];
};

/* Ends the open stretch. */
static inline void sf_journal_close_stretch(struct sf_journal *journal, uint64_t time)
{
    const struct sf_stretch open = journal->open;
    if (open.activity == SF_DOING_NOTHING)
        return;
    struct sf_account *const account = &journal->accounts[open.account % SF_JOURNAL_ACCOUNTS];
    account->count++;
    account->nanoseconds += sf_sub(time, open.began);
    const uint64_t index = journal->stretch_count;
    if (index <= SF_JOURNAL_STRETCHES)
        journal->stretches[index] = open;
    journal->stretch_count = index + 1;
}

#endif
