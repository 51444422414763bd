/* How the adapter reports: to the command if there is one, else to standard error. */
#ifndef SF_PRELOAD_STATUS_H
#define SF_PRELOAD_STATUS_H

#include "contract/findings.h"

#include <stddef.h>

/* The command's file that the variable names, or NULL if there is none of that size. */
void *status_map(const char *variable, size_t size);

/* NULL without a command. A run that speculates must not keep it mapped: it is shared memory. */
struct findings *status_open(void);
void status_close(struct findings *findings);

/* NULL if there are no findings, or they are full. Safe in a signal handler. */
struct design_entry *status_add_entry(struct findings *findings, enum entry_kind kind,
                                      const char *name);

/* Ends the process with status 125. */
__attribute__((format(printf, 1, 2))) _Noreturn void status_fail(const char *format, ...);

/* Once in a whole run of the command. */
__attribute__((format(printf, 1, 2))) void status_warn_once(const char *format, ...);

/* True for the first program that asks. */
bool status_claim_to_be_named(void);

/* At the exit of a process that did not simulate, and may not have been meant to. */
void status_complain(uint32_t merit, const char *complaint);

#endif
