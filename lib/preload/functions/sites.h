/* The manner for each place from which a function is called, rehearsed when it is first seen. */
#ifndef SF_FUNCTIONS_SITES_H
#define SF_FUNCTIONS_SITES_H

#include "preload/functions/function.h"

/* What the flag and the debug information imply. */
struct manner sites_usual_manner(const struct function *function);

/* NULL if the site is new. In a play, the manner is the play's. */
struct manner *sites_find(const struct function *function, struct registers *registers);

/* `asked` is what the usual manner reads. Valid until the next call. */
struct manner *sites_add(const struct function *function, struct registers *registers,
                         uint64_t asked);

/* At the entry of a call. A device may run only once the guest has set it up, so the drift is
 * looked for again after the first event, and ever more seldom after that. Returns the manner to
 * use. */
struct manner *sites_check_again(const struct function *function, struct registers *registers,
                                 struct manner *manner);

/* At the end of a call that was given less than was asked, and has stopped or run for 0. Returns
 * whether the manner has gained copies of the length, which the caller is about to go by. */
bool sites_meet_odd_result(const struct function *function, struct registers *registers,
                           struct manner *manner, uint64_t asked, uint64_t length);

#endif
