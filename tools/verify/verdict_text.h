/* A verdict for people. The first part is printed before the search for a cause. */
#ifndef TOOLS_VERDICT_TEXT_H
#define TOOLS_VERDICT_TEXT_H

#include "verify/verdict.h"

void verdict_print_runs(const struct verdict *verdict, const struct check *check);
void verdict_print_conclusion(const struct verdict *verdict, const struct check *check);

#endif
