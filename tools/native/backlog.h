/* Data that TCP has taken from the program and not delivered yet. It may wait for a timer of the
 * kernel's, which runs on real time, so virtual time must not jump meanwhile. */
#ifndef TOOLS_BACKLOG_H
#define TOOLS_BACKLOG_H

/* While all wait: lets time jump again, if no such data is on its way. It takes the lock. */
void backlog_check(void);

#endif
