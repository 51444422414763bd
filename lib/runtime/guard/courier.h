/* A leader's snapshot lacks the pages that it has first written since. Its sleeping backup still
 * has them as they were, and sends them. */
#ifndef SF_COURIER_H
#define SF_COURIER_H

#include "runtime/guard/page_list.h"

/* The leader's side. Whether `now` has pages that only the backup can supply. */
bool sf_courier_is_needed(const struct sf_page_list *now, const struct sf_page_list *then);
/* Makes all pages of `now` that `then` has no copy of what they were. Call it parked. */
void sf_courier_fetch(int pipe_fd, const struct sf_page_list *now, const struct sf_page_list *then);

/* The backup's side, at SF_SEND_PAGES. */
void sf_courier_deliver(void);

#endif
