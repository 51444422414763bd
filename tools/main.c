#include "base/compiler.h"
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
};

void show_help(void)
{
    puts("Usage: specfork COMMAND [OPTION]... -- SIMULATOR [ARGUMENT]...\n"
         "Give a temporally decoupled simulator the result of its coupled run.\n"
         "\n"
         "Commands:\n"
         "  run       run it exactly\n"
         "  verify    run it coupled, plain and speculative, and compare\n"
         "  list      show the SystemC signals, ports and events that can be watched\n"
         "  profile   write its event dependency graph and a denylist\n"
         "  sweep     run it over a grid of {quantum} and other placeholders, into a CSV\n"
         "  tune      fit models to a few runs, and recommend a quantum\n"
         "\n"
         "What to hook (N counts integer arguments from 1; each can be repeated):\n"
         "  --watch GLOB         SystemC signals, ports or events that carry interrupts\n"
         "  --step NAME:N        a function that advances the system by argument N\n"
         "  --slice NAME:N       one that runs up to argument N, and returns how far it ran\n"
         "  --quantum NAME       one that returns the length of the next quantum\n"
         "  --event NAME[:N]     one that raises an interrupt [at the time in argument N]\n"
         "\n"
         "How to run:\n"
         "  --mode MODE          auto (default), lockstep, naive, checkpoint, coupled, off\n"
         "  --forecast KIND      auto (default), none, periodic, scout, run-on, queue\n"
         "  --lead TIME          run coupled for this long before each event: 100ns, or ticks\n"
         "  --settle TIME        and after it\n"
         "  --ticks-per-second N lets these two take units outside SystemC\n"
         "  --strict             stop with status 125 if an event is missed\n"
         "  --report FILE        write the counters as JSON\n"
         "  --save-hints FILE    save where the cuts were needed\n"
         "  --hints FILE         cut there from the start\n"
         "  --denylist FILE      timed events that the queue forecast ignores\n"
         "  --ties ORDER         of SystemC wake-ups in one instant: kernel (default), fixed\n"
         "\n"
         "run:      --quiet          print no summary\n"
         "verify:   --ignore REGEX   leave out matching lines\n"
         "          --compare FILE   compare this output file too\n"
         "profile:  --output PREFIX  for the three files (specfork-profile)\n"
         "sweep:    --output FILE    the CSV (sweep.csv); an unfinished one is resumed\n"
         "          --jobs N         runs at a time (1)\n"
         "          --slurm          run them as a Slurm job array\n"
         "sweep and tune:\n"
         "          --grid NAME=A,B  values of {NAME}; a grid named mode sets the mode\n"
         "          --repeats N      runs of each point (sweep: 1; tune: up to 15 in 10 s)\n"
         "          --timeout SECS   end a run after this long\n"
         "          --pick NAME=REGEX  a column taken from the output\n"
         "tune:     --from FILE      read the runs from a CSV instead\n"
         "          --max-error E    the inaccuracy to stay within (0.01, or 1%)\n"
         "          --plot FILE      measured against predicted (specfork-tune.svg)\n"
         "          --json           print the result as JSON\n"
         "\n"
         "Status 125: specfork failed; 126: cannot execute; 127: not found. See specfork(1).");
    exit(EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    static char name[] = "specfork";
    if (argc < 2)
        errx(STATUS_FAILED, "no command was given; try 'specfork --help'");
    const char *const word = argv[1];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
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
