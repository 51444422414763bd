/* One timed run of the platform. */
#ifndef DEMO_TRIAL_H
#define DEMO_TRIAL_H

#include "platform/platform.h"

#include <specfork.h>

/* Not modes of the library: ways to synchronise that never call it. */
#define MODE_PLAIN "plain"
#define MODE_DYNAMIC "dynamic"
#define MODE_RELEVANCE "relevance"

struct outcome {
    struct platform_result result;
    struct specfork_counters counters;
    double wall_seconds;
    uint64_t mean_job_time; /* of an accelerator */
};

struct trial {
    struct platform_settings platform;
    const char *mode; /* NULL: as the environment says */
    const char *forecast;
    /* For another platform than that. */
    bool (*run_other)(const void *other, struct outcome *outcome);
    const void *other;
};

extern const struct trial default_trial;

/* A process can do one of these once. Both fail with a message. */
struct platform *trial_prepare(const struct trial *trial);
bool trial_run(const struct trial *trial, struct outcome *outcome);

/* In a child of its own, with no SPECFORK_ variables. Ends the program if it fails. */
struct outcome trial_run_apart(const struct trial *trial);

double seconds_now(void);

#endif
