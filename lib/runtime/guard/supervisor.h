/* The backup's hold on its leader: starting it, listening to it, and noticing its end. */
#ifndef SF_SUPERVISOR_H
#define SF_SUPERVISOR_H

#include "host/survey.h"
#include "runtime/guard/exchange.h"
#include "runtime/sandbox/state.h"

enum sf_leader_state {
    SF_NO_LEADER,
    SF_LEADER_RUNS,
    SF_LEADER_ENDED, /* its proofs are still to be used up, and then its verdict applies */
};

struct sf_supervisor {
    enum sf_leader_state state;
    struct sf_command verdict;
    uint64_t grants_taken;
    sf_signals pending_at_fork;
    struct sf_survey survey;
};

extern struct sf_supervisor sf_supervisor_state;
static const struct sf_supervisor *const sf_supervisor = &sf_supervisor_state;

void sf_supervisor_reset(void);

/* Before each leader: empties the exchange and updates the survey. Returns 0 or -errno. */
int sf_supervisor_prepare(void);
void sf_supervisor_consider_huge_pages(void);
/* The simulator is about to run with no sandbox to see what becomes of its mappings. */
void sf_supervisor_forget_layout(void);

/* Forks the helpers that sf_strategy asks for, and returns in every process. A failure shows as a
 * leader that has ended. The backup is left with all signals blocked, and `*mask` is the
 * simulator's own mask. */
void sf_supervisor_start(sf_signals *mask);

/* Sleeps for up to that long. Returns true if the leader sent a checkpoint or asks for pages;
 * anything else that it says, its death and its hanging end it. */
bool sf_supervisor_listen(uint64_t timeout_ns, struct sf_command *command);

/* The coupled repeat of a stretch that seemed to hang shows how long a quantum may really take.
 * Call this before that repeat. */
void sf_supervisor_time_repeat(struct sf_span stretch);

/* Kills the leader, if it still runs, and sets the verdict. */
void sf_supervisor_end(enum sf_command_kind kind, enum sf_cause cause);

/* The same, as the leader was told at that position that a call had worked, and it has not. */
void sf_supervisor_void_from(struct sf_position position, long call);

/* The same, as the world has changed: no proof beyond the current call is of any use. */
void sf_supervisor_disbelieve(void);

/* The verdict has been applied, so there is no leader any more. */
void sf_supervisor_clear_verdict(void);

/* The backup has got past this many of the leader's long grants. */
static inline void sf_supervisor_take_grants(uint64_t count)
{
    sf_supervisor_state.grants_taken = count;
    atomic_store_explicit(&sf_exchange->grants_taken, count, memory_order_release);
}

/* In a child of the simulator: the leader is the parent's. */
void sf_supervisor_disown(void);

#endif
