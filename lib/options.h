/* The options of a run, checked: the caller's struct, overridden by the environment. */
#ifndef SF_OPTIONS_H
#define SF_OPTIONS_H

#include "core/util.h"

#include <limits.h>
#include <specfork.h>

enum sf_mode {
    SF_LOCKSTEP,
    SF_NAIVE,
    SF_CHECKPOINT,
    SF_COUPLED,
    SF_OFF
};

struct sf_options {
    enum sf_mode mode;
    uint64_t lead;
    uint64_t settle;
    bool strict;
    char report[PATH_MAX]; /* absolute, since the simulator may change directory; or empty */
};

/* Returns 0, or -errno after a message. */
int sf_options_read(struct sf_options *options, const struct specfork_options *given);

const char *sf_mode_name(enum sf_mode mode);

#endif
