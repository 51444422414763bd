/* A verdict for programs. specfork(1) has the format. */
#ifndef TOOLS_VERDICT_JSON_H
#define TOOLS_VERDICT_JSON_H

#include "verify/verdict.h"

void verdict_print_json(const struct verdict *verdict, const struct check *check);

#endif
