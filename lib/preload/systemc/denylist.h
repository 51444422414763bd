/* SPECFORK_DENYLIST: the timed events at which the queue forecast must not cut. */
#ifndef SF_SYSTEMC_DENYLIST_H
#define SF_SYSTEMC_DENYLIST_H

#include <stdbool.h>

/* Ends the process if the file cannot be read. */
void denylist_load(void);

bool denylist_is_given(void);
bool denylist_denies(const char *name);

/* Warns of the first line that has matched nothing. */
void denylist_check_use(void);

#endif
