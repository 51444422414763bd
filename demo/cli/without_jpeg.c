/* In place of what needs libjpeg. */
#include "cli/commands.h"
#include "cli/experiments.h"
#include "cli/values.h"

#include <err.h>

__attribute__((noreturn)) static void refuse(void)
{
    errx(USAGE_STATUS, "this build has no JPEG decoder; install libjpeg-dev, and build again");
}

int command_accel(int argc, char **argv)
{
    (void)argc;
    (void)argv;
    refuse();
}

bool experiment_accel(struct study *study)
{
    (void)study;
    refuse();
}
