/* A heap or a buffer that grows page by page would cost a search for each one. So where the written
 * pages have advanced, the next few are written ahead of the simulator, with what they hold. */
#ifndef SF_FRONTIER_H
#define SF_FRONTIER_H

#include "runtime/guard/page_list.h"

void sf_frontier_reset(void);

/* Before a search. */
void sf_frontier_advance(void);
void sf_frontier_note(const struct sf_page_list *now, const struct sf_page_list *then);

#endif
