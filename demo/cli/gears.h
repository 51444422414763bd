/* Measures the first core's instructions per cycle: by sampling, or in one stretch of the run. */
#ifndef DEMO_GEARS_H
#define DEMO_GEARS_H

#include "cli/trial.h"

#include <specfork-branch.h>

enum {
    IPC,
    USEFUL_IPC,
    METRICS
};

struct ipc {
    struct specfork_estimate metrics[METRICS];
    double wall_seconds;
};

/* The bundled firmware in phases, with no interrupts. */
struct trial gears_default_trial(void);
/* Lengths in nanoseconds, as the two below take them. */
extern const struct specfork_sampling gears_default_sampling;

/* Both end the program if they fail. */
struct ipc gears_sample(const struct trial *trial, struct specfork_sampling sampling);
/* Warms up to `from`, and is detailed from there to `until`. A process can do it once with
 * specfork. */
struct ipc gears_measure(const struct trial *trial, uint64_t from, uint64_t until);

#endif
