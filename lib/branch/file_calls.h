/* A branch's system calls that name a file, or that go back in one. */
#ifndef SF_BRANCH_FILE_CALLS_H
#define SF_BRANCH_FILE_CALLS_H

#include "host/trap.h"

/* Returns false if the call is none of them. */
bool sf_file_call(const struct sf_call *call, long *result);

#endif
