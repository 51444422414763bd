/* A tiny simulator for one hazard. It runs 80 quanta of 100 ticks, and calls act() in the middle
 * of three of them. An event comes OFFSET ticks from each act, where OFFSET is the first argument;
 * two more come well before and after all acts, to show that speculation began and resumed. */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A hazard defines act(), and the others if it needs them. `round` is 0, 1 or 2. */
void prepare(void); /* before specfork_start */
void act(int round);
void every_quantum(void);
void conclude(void);

/* Changes in every tick, and depends on the tick in which each event was seen. */
extern unsigned state;

/* Whether the CPU has run past an event without seeing it. */
bool is_on_wrong_path(void);

/* Prints a result, and makes all later state and events depend on it. */
void observe(const char *what, long value);
/* The same for a call's result, with errno if it failed. */
#define OBSERVE(call) observe_result(#call, (long)(call))
void observe_result(const char *what, long result);
void observe_bytes(const char *what, const void *bytes, long count);

#ifdef __cplusplus
}
#endif

#endif
