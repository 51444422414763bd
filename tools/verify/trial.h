/* One of the runs that verify makes, with all that it produces. */
#ifndef TOOLS_TRIAL_H
#define TOOLS_TRIAL_H

#include "verify/monitor.h"

struct trial {
    struct child child;
    struct outputs outputs;
    struct monitor monitor;
    void (*clean_up)(void); /* if it is interrupted; or NULL */
};

struct trial *trial_new(const char *name, char **command);

/* A format for NAME=VALUE, or for a NAME to unset. */
__attribute__((format(printf, 2, 3))) void trial_set(struct trial *trial, const char *format, ...);

/* `act` is called before the program ends by a signal that came during a run. */
void trial_on_interrupt(void (*act)(void));

/* These return the trial, and end the program on Ctrl-C. */
struct trial *trial_run(struct trial *trial);
struct trial *trial_run_beside(struct trial *trial, struct trial *other);

/* Ends the program if it could not be started or was not wrapped. */
void trial_require_wrapped(const struct trial *trial);

/* A number in its report, or 0. */
uint64_t trial_count(const struct trial *trial, const char *key);

bool trial_is_same(const struct trial *a, const struct trial *b);

/* It may be NULL. */
void trial_free(struct trial *trial);

#endif
