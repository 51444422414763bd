#include "arguments/commands.h"
#include "arguments/help.h"
#include "base/compiler.h"
#include "io/status.h"
#include "launch/child.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
} commands[] = {
    {"run", command_run},         {"verify", command_verify}, {"list", command_list},
    {"profile", command_profile}, {"sweep", command_sweep},   {"tune", command_tune},
    {"native", command_native},
};

/* A preloaded sanitizer is meant for the simulator. This process leaves its memory to the exit. */
int has_no_leak_check(void) __asm__("__lsan_is_turned_off");
int has_no_leak_check(void)
{
    return 1;
}

int main(int argc, char **argv)
{
    static char name[] = "specfork";
    if (argc < 2)
        errx(STATUS_FAILED, "no command was given; try 'specfork --help'");
    const char *const word = argv[1];
    const bool wants_help =
        strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
    help_choose(wants_help && argc > 2 ? argv[2] : word);
    if (wants_help)
        show_help();
    if (strcmp(word, "--version") == 0)
        return puts("specfork " PACKAGE_VERSION) < 0;
    for (size_t i = 0; i < SF_COUNT(commands); i++) {
        if (strcmp(word, commands[i].name) != 0)
            continue;
        child_init();
        argv[1] = name; /* getopt puts it before its messages */
        const int status = commands[i].run(argc - 1, argv + 1);
        if (fflush(stdout) != 0 || ferror(stdout))
            err(STATUS_FAILED, "cannot write the output");
        return status;
    }
    errx(STATUS_FAILED, "'%s' is not a command; try 'specfork --help'", word);
}
