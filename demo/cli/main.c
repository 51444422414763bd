#include "cli/commands.h"
#include "cli/help.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int dispatch(int argc, char **argv)
{
    const char *const word = argc > 1 ? argv[1] : "";
    if (strcmp(word, "--version") == 0)
        return puts("specfork-demo " PACKAGE_VERSION) < 0;
    int (*command)(int, char **) = NULL;
    if (strcmp(word, "run") == 0)
        command = command_run;
    else if (strcmp(word, "sample") == 0)
        command = command_sample;
    else if (strcmp(word, "accel") == 0)
        command = command_accel;
    else if (strcmp(word, "experiment") == 0)
        command = command_experiment;
    else
        return command_run(argc, argv);
    argv[1] = argv[0]; /* getopt puts this name before its messages */
    return command(argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
    const int status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        err(EXIT_FAILURE, "cannot write the output");
    return status;
}
