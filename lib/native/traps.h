/* The three ways from the program into our code: a system call, a tick, and a register's fault. */
#ifndef NATIVE_TRAPS_H
#define NATIVE_TRAPS_H

#include <signal.h>

void on_call(int signal, siginfo_t *info, void *context);
void on_tick(int signal, siginfo_t *info, void *context);
void on_fault(int signal, siginfo_t *info, void *context);

#endif
