/* What a native run tells when it is over. */
#ifndef TOOLS_RESULTS_H
#define TOOLS_RESULTS_H

#include "launch/child.h"

void results_summarise(const struct child *child);
void results_save_report(const struct child *child, const char *policy, const char *path);

#endif
