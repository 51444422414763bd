/* exec(), after which the process takes its place on the time line again. */
#ifndef NATIVE_EXEC_H
#define NATIVE_EXEC_H

#include "host/trap.h"

long call_exec(const struct sf_call *call); /* execve() and execveat() */

#endif
