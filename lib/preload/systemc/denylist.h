/* SPECFORK_DENYLIST: the events, channels and reads of the time that no initiator can tell. */
#ifndef SF_SYSTEMC_DENYLIST_H
#define SF_SYSTEMC_DENYLIST_H

#include <stdbool.h>

/* Ends the process if the file cannot be read. */
void denylist_load(void);

bool denylist_is_given(void);
bool denylist_denies(const char *name);

/* Only a pattern that begins with DENYLIST_TIME_READ matches such a name. */
bool denylist_has_time_reads(void);
bool denylist_denies_time_read(const char *name);

/* Warns of the first line that has matched nothing. */
void denylist_check_use(void);

#endif
