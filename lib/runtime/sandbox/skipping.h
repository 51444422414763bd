/* After a failed release, the original executes the stretch itself, without the output that is out
 * already. So it meets the error or signal at the very call where the release stopped. */
#ifndef SF_SKIPPING_H
#define SF_SKIPPING_H

#include "host/trap.h"

/* While releasing: what went out, whether it has been undone, and where it stopped. */
void sf_skipping_reset(void);
void sf_skipping_count(int fd, uint64_t bytes, bool is_undone);
/* An `error` that is not 0 goes to the write, or the sync, that follows the last of that. */
void sf_skipping_note_failure(int fd, long error, bool is_sync);

bool sf_skipping_is_active(void);

/* The result of a call whose output is out, or SF_REFUSED if it has to be made. */
long sf_skipping_answer(const struct sf_call *call);

#endif
