/* Keeps a speculative process from having any effect on the world. Every system call is trapped;
 * output is dropped or held, input is read without being consumed, and anything else ends the
 * process. There is no way out again. */
#ifndef SF_SANDBOX_H
#define SF_SANDBOX_H

#include "runtime/sandbox/state.h"

bool sf_sandbox_enter(const struct sf_sandbox_settings *settings);

#endif
