/* The leader's two checkpoints. The newer one waits until the grants before it are proven, and then
 * takes the place of the older one. Most are spares: they stay in their slot, and the backup adopts
 * the newest only when the leader has ended. The others are handed over at once. */
#ifndef SF_CHECKPOINTS_H
#define SF_CHECKPOINTS_H

#include "base/ticks.h"

enum sf_checkpoint_outcome {
    SF_LEADER_GOES_ON,
    SF_LEADER_HAS_REWOUND,
    SF_BACKUP_RESUMES, /* this is the backup, which has adopted a checkpoint */
};

/* `pipe_fd` leads to the backup. */
void sf_checkpoints_begin(int pipe_fd);

/* Before a quantum, with the number of long grants that were made. Without a snapshot, the leader
 * is done once those are proven. */
enum sf_checkpoint_outcome sf_checkpoints_take(uint64_t granted);

/* The number of grants before the checkpoint that waits for their proof, or SF_NEVER. */
uint64_t sf_checkpoints_waiting(void);
/* They are proven. Returns false if the leader is done. */
bool sf_checkpoints_commit(bool hands_over);

/* Of the latest snapshot, in bytes. */
size_t sf_checkpoints_size(void);

/* Goes back to the newest checkpoint that has at most this many grants before it, and so returns
 * from the sf_checkpoints_take() that made it. If this returns, it could not, and the leader has to
 * end at once. */
void sf_checkpoints_rewind(uint64_t grants);

#endif
