/* The runs that a verdict rests on. */
#ifndef TOOLS_MAIN_RUNS_H
#define TOOLS_MAIN_RUNS_H

#include "verify/check.h"

/* Makes the three, or the two. Ends the program if one of them cannot be made. */
void main_runs_make(struct check *check);

#endif
