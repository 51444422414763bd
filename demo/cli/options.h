/* The options that describe a platform, which run and sample share. */
#ifndef DEMO_OPTIONS_H
#define DEMO_OPTIONS_H

#include "cli/trial.h"

#include <getopt.h>

/* Like getopt_long() for the command's `own` options, whose codes are lower-case letters. The
 * shared ones go into `trial`, and at the end so does the firmware. */
int options_next(int argc, char **argv, const struct option *own, struct trial *trial);

#endif
