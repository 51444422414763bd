/* The rule for a leader that looks for input: it speculates that nothing comes. It refuses wherever
 * the answer may depend on its own output, which has not left the process. */
#ifndef SF_INPUT_H
#define SF_INPUT_H

#include "host/trap.h"

long sf_input_poll(const struct sf_call *call);

#endif
