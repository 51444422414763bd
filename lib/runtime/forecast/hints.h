/* The hints file: the windows that one run needed, for a repeat of it. See specfork(7). */
#ifndef SF_HINTS_H
#define SF_HINTS_H

#include "base/span.h"

/* Loads SPECFORK_HINTS and prepares SPECFORK_SAVE_HINTS. Returns 0, or -errno after a message. */
int sf_hints_open(void);

/* The first loaded window that is not over at `now`; it begins at SF_NEVER if there is none. */
struct sf_span sf_hints_next(uint64_t now);

void sf_hints_record(struct sf_span window);

/* The run may end anywhere in this stretch. If it does not, only the part so far is recorded. */
void sf_hints_expect_end(struct sf_span stretch);
void sf_hints_outlive_end(void);

/* Replaces the file atomically, if one was asked for. */
void sf_hints_save(void);

#endif
