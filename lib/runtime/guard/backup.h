/* The backup: the process that the shell started. It makes a long quantum real only after a
 * leader has proven it good, so it never needs to be rolled back itself, and everything that a
 * process owns (its PID, terminal, threads, timers, children and locks) stays where it was. */
#ifndef SF_BACKUP_H
#define SF_BACKUP_H

#include <stdbool.h>
#include <stdint.h>

struct sf_report_calls {
    void (*save)(void);    /* the process may be about to end without its exit handlers */
    void (*refresh)(void); /* the counters have changed */
};

/* Returns false, after saying why, if this host cannot speculate. */
bool sf_backup_init(struct sf_report_calls report);

/* Returns 0 when the process's role or state has changed under the caller, who must ask again. */
uint64_t sf_backup_grant(uint64_t now, uint64_t wanted);

/* Ends all helpers. Quanta from here on are coupled. */
void sf_backup_finish(void);
/* The same for a child that the simulator forked. */
void sf_backup_disown(void);

#endif
