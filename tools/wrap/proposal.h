/* `specfork list` for a program that is not SystemC: the flags that may make it exact. */
#ifndef TOOLS_PROPOSAL_H
#define TOOLS_PROPOSAL_H

#include <stdbool.h>

/* Returns false, and prints nothing, if the command may lead to SystemC after all. */
bool proposal_print(char **command, bool may_lead_further);

#endif
