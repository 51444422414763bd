/* What run and accel print of a run. */
#ifndef DEMO_SUMMARY_H
#define DEMO_SUMMARY_H

#include "cli/trial.h"

/* What depends on the host goes to standard error. */
void summary_print_text(const struct outcome *outcome);
/* Without the braces. */
void summary_print_json_members(const struct outcome *outcome);

#endif
