/* Short plain runs of a program that is not SystemC, in which the adapter records its calls. */
#ifndef TOOLS_SURVEYS_H
#define TOOLS_SURVEYS_H

#include "launch/child.h"

enum survey_kind {
    SURVEY_OF_CALLS,
    SURVEY_OF_HOOKS,   /* it ends as soon as the simulation has begun */
    SURVEY_OF_REFUSALS /* it records nothing */
};

/* `flags` are pairs of a flag's name and its value. The run gets no input, and its output is
 * dropped. To be freed. */
struct child *surveys_run(char **command, const struct words *flags, enum survey_kind kind);
void surveys_free(struct child *child);

/* A name that the flags take for a function's symbol. To be freed. */
char *surveys_name_of(const char *symbol);

#endif
