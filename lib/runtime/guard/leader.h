/* The leader: a disposable copy of the simulator that runs ahead in the sandbox and proves quanta
 * good. */
#ifndef SF_LEADER_H
#define SF_LEADER_H

#include "base/span.h"
#include "runtime/guard/fallback.h"
#include "runtime/run/options.h"
#include "runtime/sandbox/sandbox.h"

/* Turns a fresh copy into the leader. It reports through `pipe_fd`. */
void sf_leader_begin(int pipe_fd, const struct sf_sandbox_settings *sandbox);

/* Returns 0 when a checkpoint comes back: in the leader that has rewound to it, or in the backup
 * that has adopted it. */
uint64_t sf_leader_grant(uint64_t now, uint64_t wanted);

/* If cutting at the window would help, this rewinds the leader or ends it. Otherwise it is too late
 * for that. */
void sf_leader_roll_back(struct sf_span window, bool is_vague);

_Noreturn void sf_leader_stop(enum sf_cause cause);

/* How many grants a leader may be ahead of its backup: a power of two. */
uint64_t sf_leader_range(enum sf_mode guard);

#endif
