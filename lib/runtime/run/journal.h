/* Writes the journal of contract/journal.h, if the command has asked for one. Without one, these
 * do nothing. Only one process may call them at a time: the leader, or the backup if it has none.
 */
#ifndef SF_JOURNAL_H
#define SF_JOURNAL_H

#include "contract/journal.h"

#include <stdbool.h>

extern struct sf_journal *sf_journal_state;

static inline bool sf_journal_is_kept(void)
{
    return sf_journal_state != NULL;
}

void sf_journal_open(void);
void sf_journal_close(void);
void sf_journal_leave(void); /* in a copy of the process that is no part of the run */

/* What begins now, and lasts until the next note. During a rollback, it counts as a part of that.
 */
void sf_journal_note(enum sf_activity activity, const char *reason);

/* A quantum, which joins those before it if they have the same activity and reason. */
void sf_journal_note_grant(struct sf_span ticks, enum sf_activity activity, const char *reason);

/* A coupled quantum whose stretch is named after its events, or `otherwise` if it has none. The
 * remark stands behind the name. */
void sf_journal_note_step(struct sf_span ticks, const char *otherwise, const char *remark);

/* The name of the events that are reported next. The text has to last that long. */
void sf_journal_name_events(const char *name);
void sf_journal_note_event(void);
void sf_journal_note_rollback(struct sf_span window);
/* What follows is not the work that was lost, done in the same way again. */
void sf_journal_end_rollback(void);

#endif
