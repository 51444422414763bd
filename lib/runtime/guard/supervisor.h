/* The backup's hold on its leader: starting it, listening to it, and noticing its end. */
#ifndef SF_SUPERVISOR_H
#define SF_SUPERVISOR_H

#include "host/survey.h"
#include "runtime/guard/exchange.h"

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

extern struct sf_supervisor sf_supervisor;

void sf_supervisor_reset(void);

/* Forks the helpers that sf_strategy asks for, and returns in every process. A failure shows as a
 * leader that has ended. The backup is left with all signals blocked, and `*mask` is the
 * simulator's own mask. */
void sf_supervisor_start(sf_signals *mask);

/* Sleeps for up to that long. Returns true if the leader sent a checkpoint; anything else that it
 * says, its death and its hanging end it. */
bool sf_supervisor_listen(uint64_t timeout_ns, struct sf_command *checkpoint);

/* The coupled repeat of a stretch that seemed to hang shows how long a quantum may really take.
 * Call the first before that repeat, and the second before each leader. */
void sf_supervisor_time_repeat(void);
void sf_supervisor_learn_patience(void);

/* Kills the leader, if it still runs, and sets the verdict. */
void sf_supervisor_end(enum sf_command_kind kind, enum sf_cause cause);

/* In a child of the simulator: the leader is the parent's. */
void sf_supervisor_disown(void);

#endif
