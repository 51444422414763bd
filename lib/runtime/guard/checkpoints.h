/* The leader's side of checkpoints. Most are spares: they stay in their slot, and the backup adopts
 * the newest only when the leader has ended. The others are handed over at once. */
#ifndef SF_CHECKPOINTS_H
#define SF_CHECKPOINTS_H

#include <stdint.h>

enum sf_checkpoint_outcome {
    SF_LEADER_GOES_ON,
    SF_LEADER_IS_DONE,
    SF_BACKUP_RESUMES, /* this is the backup, which has adopted a checkpoint */
};

/* `pipe_fd` leads to the backup. */
void sf_checkpoints_begin(int pipe_fd, int maps_fd, int pagemap_fd);

/* Before each quantum, with the number of long grants that were made, and that are proven. */
enum sf_checkpoint_outcome sf_checkpoints_keep(uint64_t granted, uint64_t proven);

#endif
