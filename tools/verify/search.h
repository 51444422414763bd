/* Finds out why the speculative run differs. docs/design.md has the method. */
#ifndef TOOLS_SEARCH_H
#define TOOLS_SEARCH_H

#include "verify/cause.h"

struct cause search_find_cause(const struct check *check);

#endif
