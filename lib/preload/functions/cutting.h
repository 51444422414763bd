/* Gives the calls of the functions that hand out time the lengths that the runtime grants. */
#ifndef SF_FUNCTIONS_CUTTING_H
#define SF_FUNCTIONS_CUTTING_H

#include "preload/functions/function.h"

/* Both are as `handle` of a hook: for --step, --slice and --until, and for --quantum. */
bool cutting_cut_call(const struct function *function, struct registers *registers);
bool cutting_cut_result(const struct function *function, struct registers *registers);

#endif
