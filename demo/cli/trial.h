/* One timed run of the platform. */
#ifndef DEMO_TRIAL_H
#define DEMO_TRIAL_H

#include "platform/platform.h"

#include <specfork.h>

/* Not a mode of the library: plain decoupling that never calls it. */
#define MODE_PLAIN "plain"

struct trial {
    struct platform_settings platform;
    const char *mode; /* NULL: as the environment says */
};

struct outcome {
    struct platform_result result;
    struct specfork_counters counters;
    double wall_seconds;
};

extern const struct trial default_trial;

/* A process can do this once. Returns false after a message. */
bool trial_run(const struct trial *trial, struct outcome *outcome);

/* In a child of its own, with no SPECFORK_ variables. Ends the program if it fails. */
struct outcome trial_run_apart(const struct trial *trial);

double seconds_now(void);

#endif
