/* The options of a run, checked: the caller's struct, overridden by the environment. */
#ifndef SF_OPTIONS_H
#define SF_OPTIONS_H

#include "contract/probe.h"

#include <limits.h>
#include <specfork.h>
#include <stdbool.h>
#include <stdint.h>

enum sf_forecast_kind {
    SF_FORECAST_AUTO,
    SF_FORECAST_NONE,
    SF_FORECAST_PERIODIC,
    SF_FORECAST_SCOUT,
    SF_FORECAST_RUN_ON, /* a released name for the periodic one */
    SF_FORECAST_QUEUE
};
enum sf_mode {
    SF_AUTO,
    SF_LOCKSTEP,
    SF_NAIVE,
    SF_CHECKPOINT,
    SF_COUPLED,
    SF_OFF
};

struct sf_options {
    enum sf_mode mode;
    enum sf_forecast_kind forecast; /* SF_FORECAST_AUTO in mode auto only */
    uint64_t lead;
    uint64_t settle;
    uint64_t ticks_per_second; /* or 0 */
    bool strict;
    /* For tests, so that what they count does not follow the host's clock. */
    uint64_t patience;    /* a factor for each time after which a helper is given up */
    uint64_t spare_every; /* not 0: a spare checkpoint is due after this many long grants */
    /* For `specfork verify`. */
    enum sf_probe_kind probe;
    struct sf_span probe_window;
    uint64_t side_by_side;
    /* Absolute, since the simulator may change directory; or empty. */
    char report[PATH_MAX];
    char hints[PATH_MAX];
    char save_hints[PATH_MAX];
};

/* Returns 0, or -errno after a message. */
int sf_options_read(struct sf_options *options, const struct specfork_options *given);

const char *sf_mode_name(enum sf_mode mode);
const char *sf_forecast_name(enum sf_forecast_kind forecast);

#endif
