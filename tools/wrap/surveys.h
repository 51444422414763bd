/* Short plain runs of a program that is not SystemC, in which the adapter records its calls. */
#ifndef TOOLS_SURVEYS_H
#define TOOLS_SURVEYS_H

#include "launch/child.h"

/* `flags` are pairs of a flag's name and its value. The run gets no input, and its output is
 * dropped. Without a survey, it ends as soon as the simulation has begun. To be freed. */
struct child *surveys_run(char **command, const struct words *flags, enum run_purpose purpose);
void surveys_free(struct child *child);

/* A name that the flags take for a function's symbol. To be freed. */
char *surveys_name_of(const char *symbol);

#endif
