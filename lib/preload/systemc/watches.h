/* The patterns of --watch, and the refusal of one that matches nothing. */
#ifndef SF_SYSTEMC_WATCHES_H
#define SF_SYSTEMC_WATCHES_H

#include "preload/services/settings.h"

void watches_set(struct text_list globs);

/* Only the second counts as a use of the patterns that match. */
bool watches_match(const char *name);
bool watches_claim(const char *name);

/* At the start of the simulation, as the objects may be gone by the time of a refusal. */
void watches_find_near_matches(void);

/* Ends the process if one has matched nothing. */
void watches_check(void);

#endif
