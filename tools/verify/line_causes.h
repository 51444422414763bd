/* The causes that lie in the output itself: chance, and lines that are no results. Such lines are
 * ignored from then on. */
#ifndef TOOLS_LINE_CAUSES_H
#define TOOLS_LINE_CAUSES_H

#include "verify/cause.h"

/* Both return whether that ends the search. The second only repeats the plainest probe. */
bool line_causes_find(struct cause *cause, const struct probes *probes);
bool line_causes_find_chance(struct cause *cause, const struct probes *probes);

#endif
