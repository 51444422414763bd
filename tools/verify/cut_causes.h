/* The causes that lie in how a deterministic simulator responds to cuts. */
#ifndef TOOLS_CUT_CAUSES_H
#define TOOLS_CUT_CAUSES_H

#include "verify/cause.h"

/* `coupled` is the run in that mode, or NULL if there is to be none. */
enum cause_kind cut_causes_find(struct cause *cause, const struct probes *probes,
                                const struct trial *coupled);

#endif
